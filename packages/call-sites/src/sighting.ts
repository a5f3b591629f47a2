import type { Frame } from './frame.ts';
import { type AnyFunction, type RawStack, readStack, type Stack, takeStack } from './stack.ts';

/** Bounds what a long loop keeps alive, and the depth of a reading. */
const MOST_UNREAD = 50;
const MOST_FRAMES = 60;

/** A stack, and during a probe the one that was taken as the running work was scheduled. Most are never read. */
export class Sighting {
  #raw: RawStack | undefined;
  #earlier: Sighting | undefined;
  #joined: Stack | undefined;
  #unread: number;
  /** Its own stack has none of the app's or a package's frames. Known once it is read. */
  isBare = true;

  /** With `isTopOnly` it was taken too short to show any caller. */
  constructor(
    limit: number,
    below: AnyFunction,
    earlier: Sighting | undefined,
    private readonly isTopOnly = false,
  ) {
    this.#raw = takeStack(limit, below);
    this.#earlier = earlier;
    if (earlier && earlier.#unread >= MOST_UNREAD) earlier.read();
    this.#unread = earlier ? earlier.#unread + 1 : 1;
  }

  read(): Stack {
    if (this.#joined) return this.#joined;
    const own = readStack(this.#raw ?? {});
    const earlier = own.isWhole && !this.isTopOnly ? undefined : this.#earlier?.read();
    this.isBare = own.frames.length === 0;
    this.#joined = earlier ? join(own, earlier) : own;
    this.#raw = undefined;
    this.#earlier = undefined;
    this.#unread = 0;
    return this.#joined;
  }
}

/** The earlier stack still has the callers that have since returned a promise, and left. */
function join(now: Stack, earlier: Stack): Stack {
  const running = now.frames.filter((frame) => !frame.awaits);
  const resumed = running.at(-1)?.functionKey;
  const outer: readonly Frame[] = earlier.frames.slice(
    earlier.frames.findIndex(({ functionKey }) => functionKey === resumed) + 1,
  );
  if (outer.length === 0) return now;
  // The earlier one was taken shorter.
  const last = outer.at(-1)?.functionKey;
  const reached = now.frames.findIndex((frame) => frame.awaits && frame.functionKey === last);
  const beyond = reached < 0 ? [] : now.frames.slice(reached + 1);
  const isVague = running.length === 0 && earlier.isVague;
  return {
    frames: [...running, ...outer, ...beyond].slice(0, MOST_FRAMES),
    isWhole: earlier.isWhole,
    isVague,
  };
}
