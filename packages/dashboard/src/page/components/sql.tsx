import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { elideColumns, layOut } from '../format/sql-layout.ts';
import { type SqlToken, tokenizeSql } from '../format/sql-tokens.ts';
import { Card } from './card.tsx';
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

/** More than fits on a screen. */
const LONG_SQL_LENGTH = 600;

export function SqlCard({ sql }: { sql: string }): JSX.Element {
  const [isWhole, setWhole] = useState(false);
  const tokens = tokenizeSql(sql);
  const canFold = sql.length > LONG_SQL_LENGTH && elideColumns(tokens).length < tokens.length;
  const toggle = canFold && (
    <button type="button" class="text-link" onClick={() => setWhole(!isWhole)}>
      {isWhole ? 'Fold the columns' : 'Show all columns'}
    </button>
  );
  return (
    <Card title="SQL" actions={toggle}>
      <div class="card-body">
        <SqlBlock sql={sql} isBrief={canFold && !isWhole} />
      </div>
    </Card>
  );
}
