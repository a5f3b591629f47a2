import type { JSX } from 'preact';
import { elideColumns, layOut } from '../format/sql-layout.ts';
import { type SqlToken, tokenizeSql } from '../format/sql-tokens.ts';
import { CopyButton } from './copy-button.tsx';

/** More than a table cell can show. */
const MAX_LINE_TOKENS = 200;
const ONE_LINE_LENGTH = 72;
const NO_TEXT = 'Other statements';

function colour(tokens: readonly SqlToken[]): (JSX.Element | string)[] {
  return tokens.map(({ kind, text }) =>
    kind === 'plain' ? text : <span class={`sql-${kind}`}>{text}</span>,
  );
}

export function SqlLine({ sql }: { sql: string }): JSX.Element {
  return (
    <code class="sql sql-line" title={sql}>
      {sql ? colour(elideColumns(tokenizeSql(sql)).slice(0, MAX_LINE_TOKENS)) : NO_TEXT}
    </code>
  );
}

/** `isBrief` leaves out long lists of columns. What is copied is always the whole statement. */
export function SqlBlock({ sql, isBrief = false }: { sql: string; isBrief?: boolean }): JSX.Element {
  const tokens = isBrief ? elideColumns(tokenizeSql(sql)) : tokenizeSql(sql);
  return (
    <div class="sql-block">
      <pre class="sql">{sql ? colour(sql.length > ONE_LINE_LENGTH ? layOut(tokens) : tokens) : NO_TEXT}</pre>
      {sql && <CopyButton text={sql} what="SQL" />}
    </div>
  );
}
