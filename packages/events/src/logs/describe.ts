// The parts of a text line. Each is printable.
import { printable } from '@acme/core';
import { findingKind } from '@acme/findings';
import type { FindingPayload, MonitorEvent, RequestPayload, SqlPayload } from '../event.ts';

const MAX_RAW_SQL_LENGTH = 10_000;

export function milliseconds(ms: number): string {
  return `${ms.toFixed(1)} ms`;
}

export function shortened(rawSql: string): string {
  return rawSql.length > MAX_RAW_SQL_LENGTH ? `${rawSql.slice(0, MAX_RAW_SQL_LENGTH)}…` : rawSql;
}

export function sqlText({ sql, rawSql }: SqlPayload): string {
  if (rawSql === undefined) return printable(sql);
  const lines = shortened(rawSql).split('\n');
  return printable(
    lines
      .map((line) => line.trim())
      .filter(Boolean)
      .join(' '),
  );
}

export function databaseShare({ dbMs, queryCount }: Pick<RequestPayload, 'dbMs' | 'queryCount'>): string {
  return `db ${milliseconds(dbMs)}, ${queryCount} ${queryCount === 1 ? 'query' : 'queries'}`;
}

export function statusText({ status, aborted }: RequestPayload): string {
  return aborted ? 'aborted' : String(status ?? 'closed');
}

export function findingText({ location, payload }: MonitorEvent<FindingPayload>): string {
  const { kind, repeats, totalMs, sql, subject, callSite, callers, identical } = payload;
  const { title, isRepeat } = findingKind(kind);
  const times = isRepeat ? `${repeats} times${identical ? ' with the same values' : ''}, ` : '';
  const where = `${callSite ? ` at ${callSite}` : ''}${callers.length > 0 ? `, from ${callers.join(' < ')}` : ''}`;
  return printable(`${title} in ${location}: ${times}${milliseconds(totalMs)}, ${subject ?? sql}${where}`);
}
