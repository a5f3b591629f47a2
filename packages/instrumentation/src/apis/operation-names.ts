import { considerProbe } from '@acme/call-sites';
import type { RequestSpan } from '@acme/core';

const NAMES_SHOWN = 3;
/** Clients choose which names come together, and must not use up the process's locations with them. */
const MAX_COMBINATIONS = 300;

const namesByRequest = new WeakMap<RequestSpan, Set<string>>();
const combinations = new Set<string>();

function joined(names: ReadonlySet<string>): string {
  const sorted = [...names].sort();
  const text = sorted.slice(0, NAMES_SHOWN).join('+') + (sorted.length > NAMES_SHOWN ? '+…' : '');
  if (sorted.length === 1 || combinations.has(text)) return text;
  if (combinations.size >= MAX_COMBINATIONS) return `${sorted[0]}+…`;
  combinations.add(text);
  return text;
}

/** Adds a root field or procedure to the request's location, which is `prefix` and all such names. */
export function addOperationName(span: RequestSpan, prefix: string, name: string): void {
  const names = namesByRequest.get(span) ?? new Set();
  if (names.has(name)) return;
  namesByRequest.set(span, names.add(name));
  span.refineRoute(prefix + joined(names));
  considerProbe(span);
}
