import type { Finding, Scope, Step } from '@acme/core';
import { Intervals, LIMITS, matchesAny, SmallMap } from '@acme/core/portable';
import type { Criteria, Watcher } from '../kind.ts';
import { Loop } from './loop.ts';

/** Bounds the search for a step's loop, when one query goes to hundreds of shards. */
const MOST_LOOPS_OF_A_KEY = 100;

/** What sets one kind of repeat apart. */
export interface Repeated {
  /** Equal for steps that do the same. */
  keyOf(step: Step): string;
  /** What `allowRepeats` may call it, besides its location and lines. */
  namesOf(step: Step): (string | undefined)[];
  /** Whether a loop that sleeps between its runs waits for something to change. */
  isPolling(loop: Loop): boolean;
  describe(step: Step): Pick<Finding, 'kind' | 'statement' | 'subject' | 'hint'>;
}

/** Finds the loops among the steps of one request or job. */
export class RepeatCounter implements Watcher {
  private readonly loops = new SmallMap<Loop>();
  hasRepeats = false;

  constructor(private readonly repeated: Repeated) {}

  add(step: Step, pauses: number): void {
    const key = this.repeated.keyOf(step);
    const latest = this.loops.get(key);
    let others = 0;
    for (let loop = latest; loop; loop = loop.next, others++) {
      this.hasRepeats = true;
      if (!loop.hasTargetOf(step) || !loop.first.origin.isSameChain(step.origin)) continue;
      loop.add(step, pauses);
      return;
    }
    if (latest ? others >= MOST_LOOPS_OF_A_KEY : this.loops.size >= LIMITS.fingerprints) return;
    const loop = new Loop(step, pauses);
    loop.next = latest;
    this.loops.set(key, loop);
  }

  /** At most one for each query or call, named after the chain that ran it most. */
  findings(scope: Scope, criteria: Criteria): Finding[] {
    return this.loops.values().flatMap((latest) => {
      const loops = busiestFirst(latest, criteria.threshold).filter(
        (loop) => loop.count >= criteria.threshold && !this.isMeant(loop, scope, criteria),
      );
      const step = loops[0]?.first;
      if (!step) return [];
      const described = this.repeated.describe(step);
      return {
        ...described,
        location: criteria.location,
        scope,
        origin: step.origin,
        hint: step.repeatRules?.hint ?? described.hint,
        repeats: loops.reduce((sum, loop) => sum + loop.count, 0),
        identical: loops.every((loop) => loop.isIdentical),
        waited: loops.reduce((all, loop) => all.addAll(loop.waited), new Intervals()),
      };
    });
  }

  private isMeant(loop: Loop, scope: Scope, { location, coarseLocation, allowRepeats }: Criteria): boolean {
    const { first } = loop;
    // A timer that a request has started keeps its context for good.
    if (loop.isPaced && (first.endMs > scope.endMs || this.repeated.isPolling(loop))) return true;
    if (allowRepeats.length === 0) return false;
    const { lines } = first.origin;
    const files = lines.map((line) => line.replace(/:\d+$/, ''));
    const names = [location, coarseLocation, ...lines, ...files, ...this.repeated.namesOf(first)];
    return names.some((name) => matchesAny(allowRepeats, name));
  }
}

/** Nothing unless all runs together reach the threshold, since reading a line can load a source map. */
function busiestFirst(latest: Loop, threshold: number): Loop[] {
  const loops: Loop[] = [];
  for (let loop: Loop | undefined = latest; loop; loop = loop.next) loops.push(loop);
  if (loops.reduce((sum, loop) => sum + loop.count, 0) < threshold) return [];
  loops.sort((a, b) => b.count - a.count);
  if (loops.length === 1) return loops;
  return loops
    .filter((loop) => {
      const whole = loops.find((other) => isPartOf(loop, other));
      whole?.absorb(loop);
      return !whole;
    })
    .sort((a, b) => b.count - a.count);
}

/**
 * Runs from an unknown line are taken to be those of a known chain. And a loop of callbacks is entered from
 * outside, so its first run has more callers than the rest.
 */
function isPartOf(part: Loop, whole: Loop): boolean {
  const { lines } = whole.first.origin;
  if (part === whole || lines.length === 0 || !whole.hasTargetOfLoop(part)) return false;
  const own = part.first.origin.lines;
  if (own.length === 0) return true;
  const isEntry = part.count === 1 && whole.count > 1 && part.first.endMs <= whole.first.startMs;
  return isEntry && own[0] === lines[0] && lines.every((line) => own.includes(line));
}
