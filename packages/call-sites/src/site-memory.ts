import { LIMITS, nowMs, type Scope } from '@acme/core';
import { BACKGROUND, UNMATCHED } from '@acme/schema';

const MAX_REMEMBERED_QUERIES = 20_000;
const MAX_UNROUTED_PATHS = 200;
const REMEMBERED_TURNS = 16;
/** This many probes for a query come at once; later ones wait longer and longer. */
const PROMPT_PROBES = 5;
const MAX_PROBE_PAUSE_MS = 600_000;
const SEGMENT_WITH_ID = /\/[^/\d]*\d[^/]*/g;

/** Where one query is run at one location. */
export class QuerySites {
  /** Its line is not on the stack when the driver is called, so only a probe can see it. Unknown at first. */
  hidden: boolean | undefined;
  /** How many frames its last stack needed. */
  depth: number | undefined;
  /** The line of its first execution in a request, of its second, and so on. */
  readonly #byTurn: string[] = [];
  #latest = '';
  #loop = '';
  #varies = false;
  #probes = 0;
  #nextProbeMs = 0;

  get hasOneLine(): boolean {
    return this.#latest !== '' && !this.#varies;
  }

  /** Its prompt probes have all shown one line, so a later one only has to confirm that line. */
  get isSettled(): boolean {
    return this.hasOneLine && this.#probes > PROMPT_PROBES;
  }

  remember(turn: number, site: string, isRepeat: boolean): void {
    if (turn < REMEMBERED_TURNS && turn <= this.#byTurn.length) this.#byTurn[turn] = site;
    if (this.#latest !== '' && site !== this.#latest) this.#varies = true;
    if (isRepeat) this.#loop = site;
    this.#latest = site;
  }

  knows(turn: number): boolean {
    return turn < this.#byTurn.length;
  }

  /** Turns beyond those that were seen are taken for a loop that has grown. */
  recall(turn: number): string {
    return this.#byTurn[turn] ?? (this.#loop || this.#latest);
  }

  takeProbe(): boolean {
    if (nowMs() < this.#nextProbeMs) return false;
    const overdrawn = ++this.#probes - PROMPT_PROBES;
    if (overdrawn >= 0) this.#nextProbeMs = nowMs() + Math.min(MAX_PROBE_PAUSE_MS, 1000 * 2 ** overdrawn);
    return true;
  }
}

let rememberedQueries = 0;

/** What has been learned about the call sites of one location. */
export class SiteMemory {
  readonly #queries = new Map<string, QuerySites>();
  /** Its next request is to be probed, as its first one is. */
  wantsProbe = true;
  /** The settled query that this probe is for, if it is for nothing else. */
  recheck: QuerySites | undefined;

  askForProbe(recheck?: QuerySites): void {
    this.recheck = this.wantsProbe && this.recheck !== recheck ? undefined : recheck;
    this.wantsProbe = true;
  }

  /** Over the limit the answer is not kept, so that query costs a stack each time. */
  sitesOf(fingerprint: string): QuerySites {
    let sites = this.#queries.get(fingerprint);
    if (sites) return sites;
    sites = new QuerySites();
    if (rememberedQueries < MAX_REMEMBERED_QUERIES) {
      rememberedQueries++;
      this.#queries.set(fingerprint, sites);
    }
    return sites;
  }
}

const byLocation = new Map<string, SiteMemory>();
const byPath = new Map<string, SiteMemory>();
const overflow = new SiteMemory();
const firstRequest = new SiteMemory();

function memoryIn(memories: Map<string, SiteMemory>, key: string, limit: number): SiteMemory | undefined {
  let memory = memories.get(key);
  if (!memory && memories.size < limit) {
    memory = new SiteMemory();
    memories.set(key, memory);
  }
  return memory;
}

/** Requests without a route are many code paths under one location, so their paths tell them apart. */
export function memoryOf(scope: Scope | undefined): SiteMemory {
  const location = scope?.location ?? BACKGROUND;
  const path =
    location === UNMATCHED && scope?.kind === 'request' ? `${scope.method} ${scope.path}` : undefined;
  const shape = path?.slice(0, LIMITS.nameLength).replace(SEGMENT_WITH_ID, '/0');
  return (
    (shape === undefined ? undefined : memoryIn(byPath, shape, MAX_UNROUTED_PATHS)) ??
    memoryIn(byLocation, location, LIMITS.locations + 2) ??
    overflow
  );
}

/** Every request starts without a route, so paths are looked at only in an app that has queried without one. */
export function memoryToProbe(scope: Scope): SiteMemory {
  return scope.location === UNMATCHED && byPath.size === 0 ? firstRequest : memoryOf(scope);
}
