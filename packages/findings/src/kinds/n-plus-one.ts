import type { Step } from '@acme/core';
import { countOf, formatCount } from '@acme/core/portable';
import type { FindingKindDefinition, Watcher } from '../kind.ts';
import { RepeatCounter, type Repeated } from '../repeats/repeat-counter.ts';

/** Errors after which a program rightly tries again: a deadlock, a serialization failure, a busy database. */
const RETRIED = /:(40001|40P01|55P03|ER_LOCK_\w+|SQLITE_BUSY\w*|ECONN\w+)$/;

function goesRowByRow(step: Step): boolean {
  if (step.kind !== 'sql' || step.repeatsAllowed) return false;
  const { sessionSetting, ddl } = step.statement;
  return !sessionSetting && !ddl && !step.isBulk && !(step.errorType && RETRIED.test(step.errorType));
}

const statementOf = (step: Step) => (step.kind === 'sql' ? step.statement : undefined);

const QUERIES: Repeated = {
  keyOf: (step) => statementOf(step)?.fingerprint ?? '',
  namesOf(step) {
    const { tables, foldedTables, fingerprint, sql } = statementOf(step) ?? {};
    return [tables?.[0], foldedTables?.[0], fingerprint, sql];
  },
  isPolling: (loop) => loop.isIdentical,
  describe: (step) => ({ kind: 'n_plus_one', statement: statementOf(step) }),
};

export const nPlusOne = {
  kind: 'n_plus_one',
  title: 'N+1',
  color: 'red',
  isRepeat: true,
  alerts: true,
  threshold: { option: 'repeats', variable: 'ACME_OTEL_REPEATS', unit: 'count', default: 5 },
  totals: {
    count: {
      title: 'N+1s',
      description: 'Each statement that a request or job repeated counts once for that request or job.',
    },
    time: {
      title: 'Time in N+1s',
      description: 'The time spent waiting for the repeated statements. Those that overlap count once.',
    },
  },
  watch: { follows: goesRowByRow, start: (): Watcher => new RepeatCounter(QUERIES) },
  headline: ({ maxRepeats }) => `runs this query up to ${formatCount(maxRepeats)} times`,
  caption: ({ maxRepeats, count }) =>
    `Up to ${formatCount(maxRepeats)} times in each of ${countOf(count, 'request')}`,
  fixes: [
    { sql: /^insert\b/i, text: 'Insert all the rows with one multi-row INSERT.' },
    {
      sql: /^select nextval\b/i,
      text: 'Take all the numbers at once, with nextval(…) over generate_series.',
    },
    { identical: true, text: 'Every run had the same values: run it once, or cache the result.' },
    { sql: /^(update|delete)\b/i, text: 'Change all the rows with one statement, using WHERE … IN (…).' },
    { hint: 'resolver', text: 'A resolver runs it for each parent: batch the keys with a DataLoader.' },
    { sql: /^select count\b/i, text: 'Count for all the rows at once, with one GROUP BY query.' },
    { text: "Load the rows with one query: a JOIN, WHERE … IN (…), or the ORM's eager loading." },
  ],
} as const satisfies FindingKindDefinition;
