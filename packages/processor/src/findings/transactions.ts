import type { OpenTransaction, QuerySpan, Scope } from '@acme/core';

const MOST_OPEN = 1000;
/** A shorter gap is the code that sends the next query. */
const SHORTEST_IDLE_MS = 2;
const ENDS_IN_SCRIPT = /\b(?:commit|rollback|prepare transaction)\b|;\s*end\b/i;

interface Begun {
  readonly begin: QuerySpan;
  lastEndMs: number;
  idleMs: number;
  lastFailed: boolean;
}

/** Follows each connection from BEGIN to COMMIT or ROLLBACK. It reads only spans, so it serves every driver. */
export class Transactions {
  private readonly byConnection = new Map<object, Begun>();

  constructor(
    private readonly onEnd: (transaction: OpenTransaction) => void,
    private readonly thresholdOf: (scope: Scope) => number,
  ) {}

  add(query: QuerySpan): void {
    const { connection, statement } = query;
    if (!connection || (this.byConnection.size === 0 && statement.transaction !== 'begin')) return;
    const begun = this.byConnection.get(connection);
    if (begun) this.goOn(connection, begun, query);
    if (statement.transaction !== 'begin' || query.failed) return;
    if (this.byConnection.has(connection) || this.byConnection.size >= MOST_OPEN) return;
    this.byConnection.set(connection, {
      begin: query,
      lastEndMs: query.endMs,
      idleMs: 0,
      lastFailed: false,
    });
  }

  /** Looks for those that their request or job has left behind. */
  settle(atMs: number): void {
    for (const [connection, begun] of this.byConnection) {
      const { scope, reader } = begun.begin;
      if (reader?.isClosed(connection)) {
        // After an error, closing the connection is a way to roll back.
        if (begun.lastFailed) this.byConnection.delete(connection);
        else if (!scope || scope.ended) this.abandon(connection, begun);
      } else if (scope?.ended && atMs - begun.lastEndMs >= this.thresholdOf(scope))
        this.abandon(connection, begun);
    }
  }

  private goOn(connection: object, begun: Begun, query: QuerySpan): void {
    const { scope, startMs, origin } = begun.begin;
    const { transaction, ddl, sql } = query.statement;
    const isEnd = transaction
      ? transaction === 'commit' || transaction === 'rollback'
      : ENDS_IN_SCRIPT.test(sql);
    if (transaction === 'begin' && scope?.ended && query.scope !== scope) {
      this.abandon(connection, begun);
      return;
    }
    const gapMs = query.startMs - begun.lastEndMs;
    // While a cursor is paused, its transaction is idle too.
    const pausedMs = query.endMs - query.startMs - query.durationMs;
    begun.idleMs += (gapMs >= SHORTEST_IDLE_MS ? gapMs : 0) + pausedMs;
    begun.lastEndMs = query.endMs;
    begun.lastFailed = query.failed;
    // Outside requests it is a migration, and MySQL commits by itself before it.
    if (ddl && (!scope || query.dialect === 'mysql')) this.byConnection.delete(connection);
    if (!isEnd) return;
    this.byConnection.delete(connection);
    if (begun.idleMs === 0) return;
    const times = { startMs, endMs: query.endMs, idleMs: begun.idleMs };
    this.onEnd({ kind: 'transaction', scope, cause: { scope, origin }, ...times, isAbandoned: false });
  }

  private abandon(connection: object, { begin, idleMs, lastEndMs }: Begun): void {
    this.byConnection.delete(connection);
    const { scope, startMs, origin } = begin;
    if (!scope) return;
    // Its cost is what the request waited: nobody can say how long it will stay open.
    const idleInScopeMs = Math.min(scope.durationMs, idleMs + Math.max(0, scope.endMs - lastEndMs));
    const times = { startMs, endMs: scope.endMs, idleMs: idleInScopeMs };
    this.onEnd({ kind: 'transaction', scope, cause: { scope, origin }, ...times, isAbandoned: true });
  }
}
