import { nowMs, type Origin, type Step } from '@acme/core';
import { analyzeSql, type Dialect, type Statement } from '@acme/sql';

export interface Done {
  readonly origin: Origin;
  readonly durationMs: number;
  readonly callSite: string;
  /** Outwards from the call site. */
  readonly callers: readonly string[];
  readonly errorType: string | undefined;
}

export interface SqlWork extends Done {
  readonly kind: 'sql';
  readonly statement: Statement;
  /** The statements of a text that holds several, or else just `statement`. */
  readonly parts: readonly Statement[];
  /** As the driver got it, values included. Never shown. */
  readonly text: string;
  readonly dialect: Dialect;
  readonly rows: number;
  readonly repeatsAllowed: boolean;
  /** Stands for the connection that ran it, where the driver tells. */
  readonly connection: object | undefined;
}

export interface OperationWork extends Done {
  readonly kind: Exclude<Step['kind'], 'sql'>;
  readonly label: string;
  readonly hit: boolean | undefined;
  readonly sharesTrip: boolean;
}

/** A copy of a step that outlives it. */
export type Work = SqlWork | OperationWork;

// A masked text has no literal or comment left that could hide a semicolon. A routine's body has its own.
const DEFINES_ROUTINE = /\bCREATE\b[^;(]*\b(?:TRIGGER|PROCEDURE|FUNCTION|EVENT|RULE)\b|\bATOMIC\b/i;
const STATEMENT = /(?:"[^"]*"|`[^`]*`|[^;])+/g;

export function partsOf(statement: Statement, dialect: Dialect): readonly Statement[] {
  const { sql } = statement;
  const texts = sql.includes(';') && !DEFINES_ROUTINE.test(sql) ? (sql.match(STATEMENT) ?? []) : [];
  return texts.length > 1 ? texts.map((text) => analyzeSql(text, dialect)) : [statement];
}

/** The lines are read last, because a helper that many queries share is only known for one after several. */
export function withLines(work: Work): Work {
  const { callSite, callers } = work.origin;
  return { ...work, callSite, callers };
}

/** Without its lines as yet. Nothing for a step that stands for no query, such as a connect. */
export function readStep(step: Step): Work | undefined {
  const { origin, errorType } = step;
  const done = {
    origin,
    callSite: '',
    callers: [],
    errorType,
    durationMs: step.ended ? step.durationMs : nowMs() - step.startMs,
  };
  if (step.kind !== 'sql')
    return { ...done, kind: step.kind, label: step.label, hit: step.hit, sharesTrip: step.sharesTrip };
  const { kind, statement, text, dialect, rows, repeatsAllowed, connection } = step;
  if (text === '') return undefined;
  return {
    ...done,
    kind,
    statement,
    parts: partsOf(statement, dialect),
    text,
    dialect,
    rows,
    repeatsAllowed,
    connection,
  };
}
