import type { Origin } from './origin.ts';
import { currentDestination } from './spans/recorded-span.ts';
import type { Scope } from './spans/scope.ts';
import { warnOfBug } from './warn.ts';

/** Time that went on something other than a query or an operation. */
export type Delay = PoolWait | OpenTransaction | LoopBlock;

interface DelayBase {
  /** The request or job that waited. */
  readonly scope: Scope | undefined;
  readonly startMs: number;
  readonly endMs: number;
  /** Who caused it, and where. Its scope is missing for background work. */
  readonly cause: { readonly scope: Scope | undefined; readonly origin: Origin } | undefined;
}

/** It has no cause when nobody else held the connections, as while one is being opened. */
export interface PoolWait extends DelayBase {
  readonly kind: 'pool';
  /** The part in which the event loop was too busy, so that no connection could come back. */
  readonly stalledMs: number;
}

export interface OpenTransaction extends DelayBase {
  readonly kind: 'transaction';
  /** The part in which none of its queries ran. */
  readonly idleMs: number;
  /** Its request or job has gone without ending it. */
  readonly isAbandoned: boolean;
}

export interface LoopBlock extends DelayBase {
  readonly kind: 'block';
  /** Without the synchronous queries in it. */
  readonly blockedMs: number;
  /** The part of that in which the thread was waiting for a core. */
  readonly starvedMs: number;
  /** An earlier request or job of its location has blocked too. */
  readonly hasBlockedBefore: boolean;
  /** Where the work lies from the line of its cause, which is that of the nearest query or call. */
  readonly side: 'before' | 'after' | undefined;
}

export type Holder = NonNullable<PoolWait['cause']> & {
  /** Its longest hold, within the wait. */
  readonly heldMs: number;
};

/** A pool's record of who held its connections. It is asked only about a wait that may be a finding. */
export interface Holders {
  holderDuring(waiter: Scope, fromMs: number, toMs: number): Holder | undefined;
}

export interface PoolWaitRecorder {
  onPoolWait(scope: Scope, startMs: number, endMs: number, holders: Holders | undefined): void;
}

const takesPoolWaits = (recorder: object): recorder is PoolWaitRecorder => 'onPoolWait' in recorder;

/** The other delays are read from spans, but only a pool's instrumentation can see this one. Never throws. */
export const recordPoolWait: PoolWaitRecorder['onPoolWait'] = (scope, startMs, endMs, holders) => {
  try {
    const { recorder } = currentDestination();
    if (recorder && takesPoolWaits(recorder)) recorder.onPoolWait(scope, startMs, endMs, holders);
  } catch (error) {
    warnOfBug('recording a wait for a connection', error);
  }
};
