import { printable } from '@acme/core';
import type { BuiltInName, EventOf, SqlPayload } from '../event.ts';
import { listen, type Subscription } from '../listen.ts';
import { valuesText } from './bound-values.ts';
import { type Colour, type Paint, stderrPaint } from './colour.ts';
import { databaseShare, findingText, milliseconds, sqlText, statusText } from './describe.ts';
import { writeToStderr } from './stderr.ts';

export const LOG_TOPICS = ['sql', 'writes', 'requests', 'findings'] as const;

export type LogTopic = (typeof LOG_TOPICS)[number];

const WRITE_COLOURS = new Map<string, Colour>([
  ['insert', 'green'],
  ['update', 'yellow'],
  ['delete', 'red'],
]);
const MAX_REMEMBERED_FINDINGS = 10_000;

function colourOf({ kind, housekeeping }: SqlPayload): Colour {
  return WRITE_COLOURS.get(kind) ?? (housekeeping || kind === 'transaction' ? 'dim' : 'blue');
}

function queryLine({ payload, durationMs, errorType }: EventOf<'sql'>, paint: Paint): string[] {
  return [
    `(${milliseconds(durationMs)})`,
    paint(colourOf(payload), sqlText(payload)),
    valuesText(payload),
    paint('red', errorType ? `failed: ${printable(errorType)}` : ''),
    paint('dim', payload.callSite ? `at ${printable(payload.callSite)}` : ''),
  ];
}

function requestLine(
  { location, payload, durationMs, requestId }: EventOf<'request'>,
  paint: Paint,
): string[] {
  const { status = 499 } = payload;
  const colour = status >= 500 ? 'red' : status >= 400 ? 'yellow' : 'green';
  return [
    printable(location),
    paint(colour, statusText(payload)),
    `${milliseconds(durationMs)} (${databaseShare(payload)})`,
    paint('dim', printable(`request ${requestId}`)),
  ];
}

/** Says whether a finding is the first of its kind from its line. */
function firstSightings(): (event: EventOf<'finding'>) => boolean {
  const seen = new Set<string>();
  return ({ location, payload: { kind, fingerprint, callSite } }) => {
    const key = `${kind} ${fingerprint} ${callSite} ${location}`;
    if (seen.has(key)) return false;
    if (seen.size >= MAX_REMEMBERED_FINDINGS) seen.clear();
    seen.add(key);
    return true;
  };
}

/** The lines of `ACME_OTEL_LOG`, on stderr. */
export function startDevelopmentLog(topics: readonly LogTopic[], rawSql: boolean): Subscription[] {
  const paint = stderrPaint();
  const subscriptions: Subscription[] = [];

  function log<Name extends BuiltInName>(
    name: Name,
    lineOf: (event: EventOf<Name>) => string[] | false,
  ): void {
    const listener = (event: EventOf<Name>): void => {
      const parts = lineOf(event);
      if (parts) writeToStderr([paint('dim', `[${name}]`), ...parts.filter(Boolean)].join(' '));
    };
    const description = `The ${name} log`;
    subscriptions.push(listen({ pattern: name, listener, description, rawSql, exactCallSites: true }));
  }

  if (topics.includes('sql')) log('sql', (event) => queryLine(event, paint));
  else if (topics.includes('writes'))
    log('sql', (event) => WRITE_COLOURS.has(event.payload.kind) && queryLine(event, paint));
  if (topics.includes('requests'))
    log('request', (event) => !event.payload.ignored && requestLine(event, paint));
  if (topics.includes('findings')) {
    const isFirst = firstSightings();
    log('finding', (event) => isFirst(event) && [paint('magenta', findingText(event))]);
  }
  return subscriptions;
}
