import { nowMs } from '@acme/core';
import { Need } from './budget.ts';
import { Chain, linesAmong } from './chain.ts';
import type { Subject } from './helpers.ts';
import { withoutRecursion } from './same-chain.ts';
import type { Stack } from './stack.ts';

export const REMEMBERED_TURNS = 64;
const MOST_CHAINS = 64;
/** This many probes for a query come at once; later ones wait longer and longer. */
const PROMPT_PROBES = 3;
const MAX_PROBE_PAUSE_MS = 600_000;
const REQUESTS_BETWEEN_CHECKS = 256;

const isCheck = (request: number): boolean =>
  request % REQUESTS_BETWEEN_CHECKS === 0 || request === 2 || request === 3 || request === 16;

/** Where one query or operation is run at one location. A turn is its first run in a request, its second, and so on. */
export class QueryMemory {
  /** The origin of a run that shows no line. */
  readonly nothing = new Chain(this);
  /** A plain stack shows no line of it, so only a probe can. */
  isHidden = false;
  /** How many queries and operations came before its first run, in the latest request. */
  firstAt = 0;
  /** It has been one, so its runs are worth a stack when others' are not. */
  isFinding = false;
  stacks = 0;
  probes = 0;
  private readonly chains: Chain[] = [];
  private readonly byTurn: (Chain | undefined)[] = [];
  /** Whether each turn came from the same chain as the one before it. This holds whoever called the route's code. */
  private readonly isRepeat: boolean[] = [];
  private latest: Chain | undefined;
  private loop: Chain | undefined;
  private requests = 0;
  private nextProbeMs = 0;

  constructor(
    readonly subject: Subject,
    /** Its own among the first queries of its location, or else 0. */
    readonly bit: number,
    /** The queries of its location whose next request is to be probed, with the need. */
    private readonly wanted: Map<QueryMemory, number>,
  ) {}

  get chainCount(): number {
    return this.chains.length;
  }

  /** Counts a request, and says whether it is one of the few in which a known line is checked. */
  isCheckDue(): boolean {
    return isCheck(++this.requests);
  }

  /** Its chain, if it has only ever run once in a request, from one chain, and no check is due. Counts the request. */
  takeSettled(): Chain | undefined {
    const next = this.requests + 1;
    const isSettled = this.chains.length === 1 && this.byTurn.length === 1 && !this.isHidden;
    if (!isSettled || isCheck(next)) return undefined;
    this.requests = next;
    return this.byTurn[0];
  }

  knows(turn: number): boolean {
    return this.byTurn[turn] !== undefined;
  }

  /** Turns beyond those that were seen are taken for a loop that has grown. */
  recall(turn: number, previous?: Chain, isInLoop = false): Chain {
    if (previous && !previous.isEmpty && (this.isRepeat[turn] ?? isInLoop)) return previous;
    return this.byTurn[turn] ?? this.loop ?? this.latest ?? this.nothing;
  }

  /** The chain that a stack shows, if it shows a line. `previous` made the run before it in the request. */
  chainOf(stack: Stack, turn: number, previous: Chain | undefined, withPackages: boolean): Chain | undefined {
    this.stacks++;
    const frames = withoutRecursion(stack.frames);
    const likely = [this.byTurn[turn], previous, ...this.chains].filter((chain) => chain && !chain.isEmpty);
    const fitting = (isLoose: boolean) => likely.find((chain) => chain?.fits(frames, isLoose));
    let chain = frames.length > 0 ? (fitting(false) ?? fitting(true)) : undefined;
    if (!chain) {
      if (linesAmong(stack.frames, withPackages).length === 0) return undefined;
      chain = new Chain(this.chains.length < MOST_CHAINS ? this : undefined);
      if (this.chains.length < MOST_CHAINS) this.chains.push(chain);
    }
    chain.learn(stack, this.subject, withPackages);
    this.latest = chain;
    return chain;
  }

  noteTurn(turn: number, chain: Chain, isRepeat: boolean): void {
    if (isRepeat) this.loop = chain;
    if (turn >= REMEMBERED_TURNS) return;
    this.byTurn[turn] = chain;
    this.isRepeat[turn] = isRepeat;
  }

  /** Whether the chain has been seen to change at this turn. */
  changesAt(turn: number): boolean {
    return this.isRepeat[turn] === false;
  }

  /** Asks for a probe of its location's next request, unless it has had one too lately. */
  askForProbe(needMs: number): boolean {
    if (this.wanted.has(this) && needMs >= (this.wanted.get(this) ?? 0)) return false;
    if (nowMs() < this.nextProbeMs) return false;
    const overdrawn = ++this.probes - PROMPT_PROBES;
    // Where the prompt ones have found nothing, later ones will hardly do better.
    const pauseMs = (this.chains.length > 0 ? 1000 : 60_000) * 2 ** overdrawn;
    if (overdrawn >= 0) this.nextProbeMs = nowMs() + Math.min(MAX_PROBE_PAUSE_MS, pauseMs);
    this.wanted.set(this, needMs);
    return true;
  }

  /** A finding has come of `chain`. */
  explain(chain: Chain): void {
    this.isFinding = true;
    if (chain.isVague) this.askForProbe(Need.hidden);
    else if (!chain.isExact && this.probes < PROMPT_PROBES - 1)
      this.askForProbe(chain.isStump ? Need.hidden : Need.guess);
  }
}
