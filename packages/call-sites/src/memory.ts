import { LIMITS, type Scope } from '@acme/core';
import { BACKGROUND, UNMATCHED } from '@acme/schema';
import type { Subject } from './helpers.ts';
import { QueryMemory } from './query-memory.ts';

const MAX_REMEMBERED_QUERIES = 20_000;
const MAX_UNROUTED_PATHS = 200;
/** Of a number that V8 keeps without allocating. */
const BITS = 30;
const SEGMENT_WITH_ID = /\/[^/\d]*\d[^/]*/g;

let rememberedQueries = 0;

/** What has been learned about the call sites of one location. */
export class LocationMemory {
  private readonly queries = new Map<string, QueryMemory>();
  /** The queries for which its next request is to be probed, each with its need. */
  readonly wanted = new Map<QueryMemory, number>();
  isNew = true;

  find(key: string): QueryMemory | undefined {
    return this.queries.get(key);
  }

  /** Nothing over the limit. */
  add(subject: Subject): QueryMemory | undefined {
    if (rememberedQueries >= MAX_REMEMBERED_QUERIES) return undefined;
    rememberedQueries++;
    const memory = new QueryMemory(
      subject,
      this.queries.size < BITS ? 1 << this.queries.size : 0,
      this.wanted,
    );
    this.queries.set(subject.key, memory);
    return memory;
  }
}

const byLocation = new Map<string, LocationMemory>();
const byPath = new Map<string, LocationMemory>();
const overflow = new LocationMemory();
const firstRequest = new LocationMemory();

function memoryIn(
  memories: Map<string, LocationMemory>,
  key: string,
  limit: number,
): LocationMemory | undefined {
  let memory = memories.get(key);
  if (!memory && memories.size < limit) {
    memory = new LocationMemory();
    memories.set(key, memory);
  }
  return memory;
}

/** Requests without a route are many code paths under one location, so their paths tell them apart. */
export function memoryOf(scope: Scope | undefined): LocationMemory {
  const location = scope?.location ?? BACKGROUND;
  const known = location === UNMATCHED ? undefined : byLocation.get(location);
  if (known) return known;
  const path =
    location === UNMATCHED && scope?.kind === 'request' ? `${scope.method} ${scope.path}` : undefined;
  const shape = path?.slice(0, LIMITS.nameLength).replace(SEGMENT_WITH_ID, '/0');
  return (
    (shape ? memoryIn(byPath, shape, MAX_UNROUTED_PATHS) : undefined) ??
    memoryIn(byLocation, location, LIMITS.locations + 2) ??
    overflow
  );
}

/** Every request starts without a route, so paths are looked at only in an app that has queried without one. */
export function memoryToProbe(scope: Scope): LocationMemory {
  return scope.location === UNMATCHED && byPath.size === 0 ? firstRequest : memoryOf(scope);
}
