export interface SqlToken {
  kind: 'keyword' | 'function' | 'placeholder' | 'plain';
  text: string;
}

const KEYWORDS = new Set(
  `ALL ALTER AND ANY ARRAY AS ASC BEGIN BETWEEN BY CASE COMMIT CONFLICT CREATE CROSS DEFAULT DELETE DESC DISTINCT
  DO DROP ELSE END EXCEPT EXISTS FETCH FILTER FIRST FOR FROM FULL GROUP HAVING ILIKE IN INDEX INNER INSERT INTERSECT
  INTERVAL INTO IS JOIN LAST LATERAL LEFT LIKE LIMIT NOT NOTHING NULL NULLS OFFSET ON OR ORDER OUTER OVER PARTITION RECURSIVE
  RETURNING RIGHT ROLLBACK SELECT SET TABLE THEN TRUNCATE UNION UPDATE USING VALUES WHEN WHERE WITH`.split(
    /\s+/,
  ),
);

const TOKEN = /"[^"]*"|`[^`]*`|[\p{L}_][\p{L}\p{N}_$]*|\s+|[\s\S]/gu;

/** Cuts masked SQL into pieces to colour. Joined, they are the text again. */
export function tokenizeSql(sql: string): SqlToken[] {
  const texts = sql.match(TOKEN) ?? [];
  return texts.map((text, index): SqlToken => {
    if (text === '?') return { kind: 'placeholder', text };
    if (texts[index - 1] !== '.' && KEYWORDS.has(text.toUpperCase())) return { kind: 'keyword', text };
    return { kind: texts[index + 1] === '(' && /^\p{L}/u.test(text) ? 'function' : 'plain', text };
  });
}
