import { CannotConnectError } from '@acme/instrumentation/explain';
import type { Refusal } from '@acme/sql';

export const REFUSALS: Record<Refusal, string> = {
  several: 'the text holds several statements',
  unreadable: 'the text cannot be told for sure to be one query',
  command: 'the statement is not a query',
  'side-effect': 'planning it could run a function with side effects',
  'reads-nothing': 'the statement only writes the rows that it is given',
};

/** By PostgreSQL's SQLSTATE, MySQL's error number, or Node's code. */
const REASONS: [codes: RegExp, reason: string][] = [
  [/^(42501|1044|114[23]|1227|1345|1370)$/, 'the database user lacks the right to explain it'],
  [
    /^(42P01|3F000|1146|1046|1049)$/,
    'another connection cannot see its table, which may be temporary or not committed',
  ],
  [/^(25006|1792)$/, 'planning it would write to the database'],
  [/^(55P03|1205)$/, 'its table was locked'],
  [/^(57014|1969|3024)$/, 'planning it took too long'],
  [/^(53300|1040|1203|1226)$/, 'the database has no connection to spare'],
  [/^(28...|1045)$/, "the database refused a second login with the app's credentials"],
  [/^08P01$/, 'a pooler refused the connection or its read-only transaction'],
  [/^(42704|42883|34000|1305)$/, "it needs a setting, function or cursor of the app's session"],
  [/^(E[A-Z_]+|CONNECT\w+|PROTOCOL_CONNECTION_LOST|08...|57P0.)$/, 'the database could not be reached'],
];

function codeOf(error: unknown): string {
  const { errno, code, sqlState }: Record<string, unknown> = Object(error);
  return String((sqlState === undefined ? code : errno) ?? '');
}

/** Why there is no plan, in a few words. Never the error's message, which can quote a value. */
export function reasonFor(error: unknown): string {
  if (error instanceof CannotConnectError) return error.message;
  const code = codeOf(error);
  const known = REASONS.find(([codes]) => codes.test(code));
  if (known) return known[1];
  return /^[0-9A-Z]{4,5}$/.test(code) ? `the database answered with error ${code}` : 'the connection failed';
}
