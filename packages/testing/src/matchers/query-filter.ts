import { types } from 'node:util';
import { analyzeSql, type StatementKind } from '@acme/sql';
import { toQuery } from '../capture/capture-queries.ts';
import type { Run } from '../capture/run.ts';
import type { SqlWork } from '../engine/work.ts';
import { flag, type Options, oneOf, oneOrMore, type Reader, refuse, word } from '../input/options.ts';
import { UsageError } from '../input/usage-error.ts';
import { isObject, show } from '../input/values.ts';
import { withInnerWrites } from './inner-writes.ts';
import { isSameTable } from './table-names.ts';

const KINDS: StatementKind[] = [
  'load',
  'insert',
  'update',
  'delete',
  'exists',
  'schema',
  'transaction',
  'other',
];

export interface Matching {
  /** `texts` are what a string or a pattern is looked for in, and `item` is what a predicate gets. */
  test(texts: readonly string[], item: unknown): boolean;
  readonly text: string;
}

export const matching: Reader<Matching> = (value, name) => {
  const text = `matching ${typeof value === 'function' ? 'the predicate' : show(value)}`;
  if (typeof value === 'string' && value !== '')
    return { text, test: (texts) => texts.some((each) => each.includes(value)) };
  // Unlike `test`, `search` carries no state from one call to the next on a global pattern.
  if (types.isRegExp(value)) return { text, test: (texts) => texts.some((each) => each.search(value) >= 0) };
  if (typeof value !== 'function') return refuse(name, 'a string, a RegExp or a function', value);
  return {
    text,
    test(_texts, item) {
      const answer: unknown = value(item);
      if (isObject(answer) && 'then' in answer)
        throw new UsageError(`"${name}" must not be an async function.`);
      return Boolean(answer);
    },
  };
};

const operation: Reader<string> = (value, name) => {
  const verb = word(value, name).toUpperCase();
  const isKnown = (['postgresql', 'mysql', 'sqlite'] as const).some(
    (dialect) => analyzeSql(verb, dialect).operation === verb,
  );
  return isKnown ? verb : refuse(name, 'the verb of a statement, such as SELECT or INSERT', value);
};

export const FILTER = {
  operation: oneOrMore(operation),
  table: oneOrMore(word),
  kind: oneOrMore(oneOf(KINDS)),
  matching,
  housekeeping: flag,
};

type Filter = Options<typeof FILTER>;

/** Transaction statements, and housekeeping such as `SET`, count only for a filter that names them. */
function isAskedFor({ statement }: SqlWork, { kind, operation, housekeeping }: Filter): boolean {
  if (statement.kind === 'transaction') return kind !== undefined || operation !== undefined;
  return !statement.housekeeping || (housekeeping ?? (statement.kind === 'other' && operation !== undefined));
}

export function applyFilter({ statements }: Run, filter: Filter): SqlWork[] {
  const { operation, table, kind } = filter;
  return statements.filter(
    (work) =>
      isAskedFor(work, filter) &&
      work.parts
        .flatMap((part) => withInnerWrites(part, work.dialect))
        .some(
          (part) =>
            (operation?.includes(part.operation) ?? true) &&
            (kind?.includes(part.kind) ?? true) &&
            (table?.some((name) => part.tables.some((each) => isSameTable(name, each))) ?? true),
        ) &&
      (filter.matching?.test([work.statement.sql, work.text], toQuery(work)) ?? true),
  );
}

/** The words around "queries" that say which are meant, as in `load queries on users`. */
export function describeFilter({ operation, table, kind, matching }: Filter): [one: string, many: string] {
  const phrase = (noun: string): string =>
    [operation?.join(' or '), kind?.join(' or '), noun, table && `on ${table.join(' or ')}`, matching?.text]
      .filter(Boolean)
      .join(' ');
  return [phrase('query'), phrase('queries')];
}
