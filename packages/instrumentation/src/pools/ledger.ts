import { type Holder, nowMs, type Origin, recordPoolWait, type Scope, UNKNOWN_ORIGIN } from '@acme/core';

/** A free connection comes sooner than this. */
const SHORTEST_WAIT_MS = 1;
/** Holds are forgotten as they end, unless they or the waits are this long. */
const NOTABLE_MS = 20;
const MOST_REMEMBERED = 512;

interface Hold {
  scope: Scope | undefined;
  origin: Origin;
  /** Stands in where an ORM took the connection, with none of the app's code on the stack. */
  firstQuery: Origin;
  sinceMs: number;
  /** Infinite while it lasts. */
  untilMs: number;
}

/** One for each connection, used again for each of its holders. */
const holds = new WeakMap<object, Hold>();

/** Call it for a query that the app, or its ORM, sends to a connection itself. */
export function noteQueryOn(connection: object, origin: Origin): void {
  const hold = holds.get(connection);
  if (hold?.firstQuery === UNKNOWN_ORIGIN) hold.firstQuery = origin;
}

/** Who holds the connections of one pool, so that a wait can be blamed on them. */
export class PoolLedger {
  readonly #held: Hold[] = [];
  readonly #ended: Hold[] = [];
  #lastWaitMs = 0;

  /** Ends a wait. There is no connection when the pool has failed or timed out. */
  grant(connection: object | undefined, scope: Scope | undefined, origin: Origin, askedMs: number): void {
    const atMs = nowMs();
    let hold = connection && holds.get(connection);
    if (hold) this.#end(hold);
    this.#lastWaitMs = atMs - askedMs;
    if (scope && this.#lastWaitMs >= SHORTEST_WAIT_MS) {
      // Otherwise it has waited for a connection to be opened or checked.
      const wasHeld = !connection || (hold !== undefined && hold.untilMs > askedMs);
      recordPoolWait(scope, askedMs, atMs, wasHeld ? this : undefined);
    }
    if (!connection) return;
    if (!hold) {
      hold = { scope, origin, firstQuery: UNKNOWN_ORIGIN, sinceMs: atMs, untilMs: atMs };
      holds.set(connection, hold);
    }
    hold.scope = scope;
    hold.origin = origin;
    hold.firstQuery = UNKNOWN_ORIGIN;
    hold.sinceMs = atMs;
    hold.untilMs = Number.POSITIVE_INFINITY;
    this.#held.push(hold);
  }

  release(connection: unknown): void {
    const hold = typeof connection === 'object' && connection !== null && holds.get(connection);
    if (hold) this.#end(hold);
  }

  /** The location that held the most during a wait, at its longest hold. Nothing if the waiter itself did. */
  holderDuring(waiter: Scope, fromMs: number, toMs: number): Holder | undefined {
    const byLocation = new Map<string | undefined, { hold: Hold; longestMs: number; totalMs: number }>();
    let ownMs = 0;
    let othersMs = 0;
    for (const hold of [...this.#ended, ...this.#held]) {
      const heldMs = Math.min(toMs, hold.untilMs) - Math.max(fromMs, hold.sinceMs);
      if (heldMs <= 0) continue;
      if (hold.scope === waiter) {
        ownMs += heldMs;
        continue;
      }
      othersMs += heldMs;
      const share = byLocation.get(hold.scope?.location) ?? { hold, longestMs: 0, totalMs: 0 };
      byLocation.set(hold.scope?.location, share);
      share.totalMs += heldMs;
      if (heldMs > share.longestMs) Object.assign(share, { hold, longestMs: heldMs });
    }
    if (othersMs <= ownMs || othersMs < (toMs - fromMs) / 2) return undefined;
    const [most] = [...byLocation.values()].sort((a, b) => b.totalMs - a.totalMs);
    if (!most) return undefined;
    const { scope, origin, firstQuery } = most.hold;
    return { scope, origin: origin.callSite ? origin : firstQuery, heldMs: most.longestMs };
  }

  #end(hold: Hold): void {
    const index = this.#held.indexOf(hold);
    if (index < 0) return;
    const last = this.#held.pop();
    if (last && last !== hold) this.#held[index] = last;
    hold.untilMs = nowMs();
    const isNotable = hold.untilMs - hold.sinceMs >= NOTABLE_MS || this.#lastWaitMs >= NOTABLE_MS;
    if (isNotable && this.#ended.push({ ...hold }) > MOST_REMEMBERED)
      this.#ended.splice(0, MOST_REMEMBERED / 4);
    hold.scope = undefined;
  }
}

const ledgers = new WeakMap<object, PoolLedger>();

export function ledgerOf(pool: object): PoolLedger {
  let ledger = ledgers.get(pool);
  if (!ledger) {
    ledger = new PoolLedger();
    ledgers.set(pool, ledger);
  }
  return ledger;
}
