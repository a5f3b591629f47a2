import { type Holder, nowMs, type Origin, recordPoolWait, type Scope, UNKNOWN_ORIGIN } from '@acme/core';

/** A free connection comes sooner than this. */
const SHORTEST_WAIT_MS = 1;
/** A hold is forgotten at its connection's next one, unless it or that one's wait is this long. */
const NOTABLE_MS = 20;
const MOST_REMEMBERED = 512;
const SPARE_CONNECTIONS = 64;

/** Who asks for a connection. */
export interface Taker {
  readonly scope: Scope | undefined;
  readonly origin: Origin;
}

interface Hold {
  scope: Scope | undefined;
  origin: Origin;
  /** Stands in where an ORM took the connection, with none of the app's code on the stack. */
  firstQuery: Origin;
  sinceMs: number;
  /** Infinite while it lasts. */
  untilMs: number;
  /** The one that lists it. */
  ledger: PoolLedger | undefined;
}

/** Who holds the connections of one pool, so that a wait can be blamed on them. */
class PoolLedger {
  /** The latest hold of each connection. */
  #latest: Hold[] = [];
  #sweepAt = SPARE_CONNECTIONS;
  readonly #earlier: Hold[] = [];

  list(hold: Hold): void {
    if (this.#latest.length >= this.#sweepAt) this.#sweep();
    hold.ledger = this;
    this.#latest.push(hold);
  }

  remember(hold: Hold): void {
    if (this.#earlier.push({ ...hold }) > MOST_REMEMBERED) this.#earlier.splice(0, MOST_REMEMBERED / 4);
  }

  /** The location that held the most during a wait, at its longest hold. Nothing if the waiter itself did. */
  holderDuring(waiter: Scope, fromMs: number, toMs: number): Holder | undefined {
    const byLocation = new Map<string | undefined, { hold: Hold; longestMs: number; totalMs: number }>();
    let ownMs = 0;
    let othersMs = 0;
    for (const hold of [...this.#earlier, ...this.#latest]) {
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

  /** A pool does not tell which connections it has closed, so all that are free leave the list. */
  #sweep(): void {
    for (const hold of this.#latest) {
      if (hold.untilMs === Number.POSITIVE_INFINITY) continue;
      hold.ledger = undefined;
      this.remember(hold);
    }
    this.#latest = this.#latest.filter(({ ledger }) => ledger);
    this.#sweepAt = this.#latest.length + SPARE_CONNECTIONS;
  }
}

const ledgers = new WeakMap<object, PoolLedger>();
/** One for each connection, used again for each of its holders. */
const holds = new WeakMap<object, Hold>();

function ledgerOf(pool: object): PoolLedger {
  const ledger = ledgers.get(pool) ?? new PoolLedger();
  ledgers.set(pool, ledger);
  return ledger;
}

/** Ends a wait. There is no connection when the pool has failed or timed out. */
export function noteGrant(
  pool: object,
  connection: object | undefined,
  { scope, origin }: Taker,
  askedMs: number,
): void {
  const atMs = nowMs();
  const waitMs = atMs - askedMs;
  let hold = connection && holds.get(connection);
  if (hold && hold.untilMs > atMs) hold.untilMs = atMs;
  if (scope && waitMs >= SHORTEST_WAIT_MS) {
    // Otherwise it has waited for a connection to be opened or checked.
    const wasHeld = !connection || (hold !== undefined && hold.untilMs > askedMs);
    recordPoolWait(scope, askedMs, atMs, wasHeld ? ledgerOf(pool) : undefined);
  }
  if (!connection) return;
  if (!hold) {
    hold = { scope, origin, firstQuery: UNKNOWN_ORIGIN, sinceMs: atMs, untilMs: atMs, ledger: undefined };
    holds.set(connection, hold);
  }
  if (!hold.ledger) ledgerOf(pool).list(hold);
  else if (waitMs >= NOTABLE_MS || hold.untilMs - hold.sinceMs >= NOTABLE_MS) hold.ledger.remember(hold);
  hold.scope = scope;
  hold.origin = origin;
  hold.firstQuery = UNKNOWN_ORIGIN;
  hold.sinceMs = atMs;
  hold.untilMs = Number.POSITIVE_INFINITY;
}

export function noteRelease(connection: unknown): void {
  const hold = typeof connection === 'object' && connection !== null && holds.get(connection);
  if (hold && hold.untilMs === Number.POSITIVE_INFINITY) hold.untilMs = nowMs();
}

/** Call it for a query that the app, or its ORM, sends to a connection itself. */
export function noteQueryOn(connection: object, origin: Origin): void {
  const hold = holds.get(connection);
  if (hold?.firstQuery === UNKNOWN_ORIGIN) hold.firstQuery = origin;
}
