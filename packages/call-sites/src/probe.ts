// A lazy builder reaches the driver with none of the app's frames on the stack, and a function that returns a
// promise has left it. A probe takes a stack as each promise or callback of one request is made.
import { createHook, executionAsyncResource } from 'node:async_hooks';
import Module from 'node:module';
import { nowMs, type Scope, scopeOf, warnOfBug } from '@acme/core';
import { budget, Need, stackCostSince } from './budget.ts';
import { Sighting } from './sighting.ts';
import { type AnyFunction, DEEP_FRAMES } from './stack.ts';

const MOST_AT_ONCE = 16;
const ALLOWANCE_MS = 20;
const LONGEST_MS = 30_000;
/** Work that has outlived its request has no end that would stop its probe. */
const LONGEST_AFTER_END_MS = 1000;
/** What the hook costs a promise of another request. It is too little to time each one. */
const TAX_MS = 0.0005;
/** An app of this many files gets half the allowance for a guess, and no second try after an overrun. */
const LARGE_APP_FILES = 2000;
const CALLS_BETWEEN_SWEEPS = 64;
const SCHEDULING_FRAMES = 24;
const RETURNING_FRAMES = 2;

interface Probe {
  leftMs: number;
  readonly needMs: number;
  readonly untilMs: number;
  readonly endsWithScope: boolean;
  /** They go with it: a stack that a timer kept would keep the request and the response alive. */
  readonly notes: WeakMap<object, Note>;
  /** It ends when all of these have shown their line. A guess has none, and goes on. */
  readonly targets: Set<unknown> | undefined;
}

/** A socket or a pool outlives the request that made it, and its note means nothing to the next one. */
interface Note {
  readonly sighting: Sighting;
  readonly scope: Scope | undefined;
}

const probes = new Map<Scope, Probe>();
let standingNotes = new WeakMap<object, Note>();
let standingProbes = 0;
let isNoting = false;
let calls = 0;
let carried: Sighting | undefined;
/** Guesses that ran out of time, less those that did not. */
let overruns = 0;
let hasBeenDear = false;
let isLargeApp: boolean | undefined;

const hook = createHook({ init: (_id, _type, _triggerId, resource) => note(resource, false) });
let stopWatchingResolves: (() => void) | undefined;

// An async function that returns a lazy query runs it on its own promise, made lines earlier.
const onResolve = (promise: object): void => note(promise, true);

function startNoting(): void {
  hook.enable();
  if (stopWatchingResolves) return;
  // Not imported, as loading it would slow the start of every app.
  const stop = process.getBuiltinModule('node:v8').promiseHooks.onSettled(onResolve);
  stopWatchingResolves = () => stop();
}

function stopNotingIfIdle(): void {
  if (standingProbes > 0 || probes.size > 0) return;
  hook.disable();
  stopWatchingResolves?.();
  stopWatchingResolves = undefined;
}

const notesOf = (scope: Scope | undefined): WeakMap<object, Note> =>
  (standingProbes === 0 && scope && probes.get(scope)?.notes) || standingNotes;

function noteOn(resource: object, scope: Scope | undefined): Sighting | undefined {
  const noted = notesOf(scope).get(resource);
  return noted?.scope === scope ? noted?.sighting : undefined;
}

function note(resource: object, isResolving: boolean): void {
  // Reading a source map can make resources of its own.
  if (isNoting) return;
  isNoting = true;
  try {
    const scope = scopeOf();
    const probe = scope && probes.get(scope);
    if (probe || standingProbes > 0) {
      const startMs = nowMs();
      const earlier = isResolving ? noteOn(resource, scope) : scheduledBy(scope);
      const sighting = isResolving
        ? earlier && new Sighting(RETURNING_FRAMES, onResolve, earlier, true)
        : new Sighting(SCHEDULING_FRAMES, note, earlier);
      if (sighting) notesOf(scope).set(resource, { sighting, scope });
      if (probe) charge(probe, stackCostSince(startMs));
    }
    if (++calls % CALLS_BETWEEN_SWEEPS === 0 || (probe && probe.leftMs <= 0)) sweep();
  } catch (error) {
    // An error that escapes an async hook ends the process.
    warnOfBug('looking for a call site', error);
  } finally {
    isNoting = false;
  }
}

function charge(probe: Probe, ms: number): void {
  probe.leftMs -= ms;
  budget.spend(ms);
}

function sweep(): void {
  const atMs = nowMs();
  const taxMs = (calls * TAX_MS) / probes.size;
  calls = 0;
  for (const [scope, probe] of probes) {
    charge(probe, taxMs);
    const isOverrun = probe.leftMs <= 0;
    const isPaid = !isOverrun && budget.allows(probe.needMs - ALLOWANCE_MS);
    if (isPaid && atMs < probe.untilMs && !(scope.ended && probe.endsWithScope)) continue;
    if (!probe.targets) overruns = Math.max(-1, overruns + (isOverrun ? 1 : -0.25));
    probes.delete(scope);
  }
  if (areProbesDear() && !hasBeenDear) {
    hasBeenDear = true;
    // In so large an app the search also costs what cannot be timed, in the compiler and the collector.
    budget.lowerTo(Need.guess + ALLOWANCE_MS);
  }
  stopNotingIfIdle();
}

/** Its requests make so many promises that a probe of a whole one does not pay. */
export const areProbesDear = (): boolean => overruns >= (isLargeApp ? 1 : 2);

/** Probes the rest of a request or job, for `target` or as a guess. False when that cannot be afforded. */
export function startProbe(scope: Scope, needMs: number, target?: unknown): boolean {
  if (probes.size > 0) sweep();
  const running = probes.get(scope);
  if (target) running?.targets?.add(target);
  if (running) return true;
  const promisedMs = [...probes.values()].reduce((sum, { leftMs }) => sum + leftMs / 4, 0);
  if (probes.size >= MOST_AT_ONCE || !budget.allows(needMs + promisedMs)) return false;
  isLargeApp ??= Object.keys(Reflect.get(Module, '_cache') ?? {}).length >= LARGE_APP_FILES;
  probes.set(scope, {
    leftMs: isLargeApp && !target ? ALLOWANCE_MS / 2 : ALLOWANCE_MS,
    needMs,
    untilMs: nowMs() + (scope.ended ? LONGEST_AFTER_END_MS : LONGEST_MS),
    endsWithScope: !scope.ended,
    notes: new WeakMap(),
    targets: target ? new Set([target]) : undefined,
  });
  startNoting();
  return true;
}

/** Spares a probe the rest of a long loop, if it has nothing else to find. */
export function endProbeOf(scope: Scope, target: unknown): void {
  const targets = probes.get(scope)?.targets;
  if (!targets?.delete(target) || targets.size > 0) return;
  probes.delete(scope);
  stopNotingIfIdle();
}

/** Probes everything, off the budget, until the returned function is called. */
export function probeAlways(): () => void {
  standingProbes++;
  startNoting();
  return () => {
    if (--standingProbes === 0) standingNotes = new WeakMap();
    stopNotingIfIdle();
  };
}

export function isProbing(scope: Scope | undefined): boolean {
  return standingProbes > 0 || (probes.size > 0 && scope !== undefined && probes.has(scope));
}

function scheduledBy(scope: Scope | undefined): Sighting | undefined {
  return carried ?? noteOn(executionAsyncResource(), scope);
}

/** The stack under `below`, with all that a probe knows of how it came about. */
export function sight(below: AnyFunction): Sighting {
  const scope = scopeOf();
  return new Sighting(DEEP_FRAMES, below, isProbing(scope) ? scheduledBy(scope) : undefined);
}

/** Runs `fn` as work that was scheduled at `sighting`, whichever async resource it runs on. */
export function scheduledAt<Result>(sighting: Sighting, fn: () => Result): Result {
  const outer = carried;
  carried = sighting;
  try {
    return fn();
  } finally {
    carried = outer;
  }
}
