import type { Origin } from '@acme/core';
import { MAX_CALLERS } from '@acme/schema';
import { Need } from './budget.ts';
import type { Frame } from './frame.ts';
import { countHelpers, helpersVersion, learnHelpers, type Subject } from './helpers.ts';
import { areOneChain, withoutRecursion } from './same-chain.ts';
import type { Stack } from './stack.ts';

const MOST_SHOWN = 20;

/** The frames that are worth showing: the app's own if any of them leads to the query, or else packages'. */
export function linesAmong(frames: readonly Frame[], withPackages: boolean): Frame[] {
  const among = (role: Frame['role']): Frame[] => {
    const lines = frames.filter(
      (frame, index) => frame.role === role && frame.key !== frames[index - 1]?.key,
    );
    const first = lines.findIndex((frame) => !frame.passesOn);
    return first < 0 ? [] : lines.slice(first, first + MOST_SHOWN);
  };
  const own = among('own');
  return own.length > 0 || !withPackages ? own : among('package');
}

/** One chain of callers. It is the same object for each run that it makes, and gains from a better look. */
export class Chain implements Origin {
  /** All frames, which tell one chain from another. */
  #frames: readonly Frame[] = [];
  #lines: readonly Frame[] = [];
  #ownFrom = 0;
  #version = -1;
  #mapNeedMs: number = Need.guess;
  isVague = true;

  /** `memory` is that of its query, whose chains are all different ones. */
  constructor(private readonly memory?: { explain(chain: Chain): void }) {}

  get isEmpty(): boolean {
    return this.#lines.length === 0;
  }

  /** Its first line is the app's, and was seen making the call. */
  get isExact(): boolean {
    const [first] = this.#lines;
    return first?.role === 'own' && !first.awaits;
  }

  /** It is a package's line with no caller, which is most likely a helper's. */
  get isStump(): boolean {
    return this.#lines.length === 1 && this.#lines[0]?.role === 'package';
  }

  get callSite(): string {
    return this.#lines[this.#firstOwn()]?.show(this.#mapNeedMs) ?? '';
  }

  get callers(): string[] {
    const callers = new Set([this.callSite]);
    for (const frame of this.#lines.slice(this.#firstOwn() + 1)) {
      if (callers.size > MAX_CALLERS) break;
      if (!frame.passesOn) callers.add(frame.show(this.#mapNeedMs));
    }
    return [...callers].slice(1);
  }

  get lines(): string[] {
    return this.#lines.map((frame) => frame.show(Need.guess));
  }

  get chain(): Chain {
    return this;
  }

  fits(frames: readonly Frame[], isLoose: boolean): boolean {
    return areOneChain(this.#frames, frames, isLoose);
  }

  /** Takes a stack's frames if they say more than those that it has. */
  learn({ frames, isVague }: Stack, subject: Subject, withPackages: boolean): this {
    const distinct = withoutRecursion(frames);
    const isCloser = this.#frames[0]?.awaits === true && distinct[0]?.awaits === false;
    const hasLostCall = this.#frames[0]?.awaits === false && distinct[0]?.awaits === true;
    if (hasLostCall || (distinct.length <= this.#frames.length && !isCloser)) return this;
    this.#frames = distinct;
    this.#lines = linesAmong(frames, withPackages);
    this.#version = -1;
    this.isVague = isVague || this.isEmpty;
    learnHelpers(this.#lines, subject);
    return this;
  }

  isSameChain(origin: Origin): boolean {
    const other = 'chain' in origin ? origin.chain : undefined;
    if (!(other instanceof Chain)) return this.isEmpty;
    if (this === other || this.isEmpty || other.isEmpty) return this.isEmpty === other.isEmpty;
    return !(this.memory && this.memory === other.memory) && this.fits(other.#frames, true);
  }

  explain(): void {
    this.#mapNeedMs = Need.map;
    this.memory?.explain(this);
  }

  #firstOwn(): number {
    if (this.#version === helpersVersion) return this.#ownFrom;
    this.#version = helpersVersion;
    const helpers = countHelpers(this.#lines);
    this.#ownFrom = Math.max(
      0,
      this.#lines.findIndex((frame, index) => index >= helpers && !frame.passesOn),
    );
    return this.#ownFrom;
  }
}
