// Lazy builders and batching ORMs reach the driver with no frame of the app on the stack. A probe notes
// the app's line on every async resource as it is made. That is too dear for all requests, so it is rare.
import { createHook, executionAsyncResource } from 'node:async_hooks';
import { nowMs, type Scope, scopeOf, TokenBucket, warnOfBug } from '@acme/core';
import { memoryToProbe, type QuerySites } from './site-memory.ts';
import { type AppFrame, topAppFrame } from './stack.ts';

const MAX_STACKS_IN_PROBE = 10_000;
const MAX_PROBE_MS = 30_000;
/** Work outside an open request has no end that would stop its probe. */
const MAX_BACKGROUND_PROBE_MS = 1000;
const PROBES_PER_SECOND = 0.2;
const PROBE_BURST = 300;

/** A socket or a pool outlives the request that made it, and its note means nothing to the next one. */
interface Note {
  readonly site: string;
  readonly scope: Scope | undefined;
}

interface Probe {
  stacksLeft: number;
  readonly untilMs: number;
  /** Set when it only has to confirm this query's line. */
  recheck: QuerySites | undefined;
}

const budget = new TokenBucket(PROBES_PER_SECOND, PROBE_BURST);
const probes = new Map<Scope | undefined, Probe>();
const notes = new WeakMap<object, Note>();
let standingProbes = 0;
let isNoting = false;
let carriedNote: string | undefined;

const hook = createHook({ init: (_id, _type, _triggerId, resource) => note(resource, true) });
let stopWatchingResolves: (() => void) | undefined;

function startNoting(): void {
  hook.enable();
  // An async function that returns a lazy query runs it on its own promise, made lines earlier.
  stopWatchingResolves ??= watchResolves((promise) => note(promise, false));
}

function stopNotingIfIdle(): void {
  if (standingProbes > 0 || probes.size > 0) return;
  hook.disable();
  stopWatchingResolves?.();
  stopWatchingResolves = undefined;
}

function watchResolves(listener: (promise: object) => void): () => void {
  // Not imported, as loading it would slow the start of every app.
  const stop = process.getBuiltinModule('node:v8').promiseHooks.onSettled(listener);
  return () => stop();
}

function note(resource: object, inherits: boolean): void {
  // Reading a source map can make resources of its own.
  if (isNoting) return;
  isNoting = true;
  try {
    const scope = scopeOf();
    if (standingProbes === 0 && !spendStack(scope)) return;
    const frame = topAppFrame(note);
    const site = frame && !frame.isAwaiting ? frame.site : inherits && notedSite();
    if (site) notes.set(resource, { site, scope });
  } catch (error) {
    // An error that escapes an async hook ends the process.
    warnOfBug('looking for a call site', error);
  } finally {
    isNoting = false;
  }
}

function spendStack(scope: Scope | undefined): boolean {
  const atMs = nowMs();
  for (const [probed, { stacksLeft, untilMs }] of probes) {
    if (probed?.ended || stacksLeft <= 0 || atMs > untilMs) probes.delete(probed);
  }
  stopNotingIfIdle();
  const probe = probes.get(keyOf(scope));
  if (probe) probe.stacksLeft--;
  return probe !== undefined;
}

const keyOf = (scope: Scope | undefined): Scope | undefined => (scope?.ended ? undefined : scope);

/** Probes the rest of a request or job, or background work for a moment. False when there were too many. */
export function startProbe(scope: Scope | undefined, recheck?: QuerySites): boolean {
  const key = keyOf(scope);
  const running = probes.get(key);
  if (running && running.recheck !== recheck) running.recheck = undefined;
  if (running) return true;
  if (!budget.take()) return false;
  const untilMs = nowMs() + (key ? MAX_PROBE_MS : MAX_BACKGROUND_PROBE_MS);
  probes.set(key, { stacksLeft: MAX_STACKS_IN_PROBE, untilMs, recheck });
  startNoting();
  return true;
}

/** Probes the request or job if its location needs it. Call it whenever the location becomes known. */
export function considerProbe(scope: Scope | undefined): void {
  const memory = scope && !scope.ignored ? memoryToProbe(scope) : undefined;
  if (memory?.wantsProbe && startProbe(scope, memory.recheck)) memory.wantsProbe = false;
}

/** Ends a probe that was only for this query, which spares it the rest of a long loop. */
export function endRecheck(scope: Scope | undefined, known: QuerySites): void {
  const key = keyOf(scope);
  if (probes.get(key)?.recheck !== known) return;
  probes.delete(key);
  stopNotingIfIdle();
}

/** Probes everything, until the returned function is called. */
export function probeAlways(): () => void {
  standingProbes++;
  startNoting();
  return () => {
    standingProbes--;
    stopNotingIfIdle();
  };
}

export function isProbing(scope: Scope | undefined): boolean {
  return standingProbes > 0 || (probes.size > 0 && probes.has(keyOf(scope)));
}

function notedSite(): string {
  if (carriedNote !== undefined) return carriedNote;
  const noted = notes.get(executionAsyncResource());
  return noted && noted.scope === scopeOf() ? noted.site : '';
}

/** During a probe, the app's line that the running work came from. `frame` is the app's top frame. */
export function probedSite(frame: AppFrame | undefined): string {
  return frame && !frame.isAwaiting ? frame.site : notedSite() || (frame?.site ?? '');
}

/** Runs `fn` as work that came from `site`, whichever async resource it runs on. */
export function withNote<Result>(site: string, fn: () => Result): Result {
  const outer = carriedNote;
  carriedNote = site;
  try {
    return fn();
  } finally {
    carriedNote = outer;
  }
}
