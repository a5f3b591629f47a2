// Tells a helper's line from a query's own. At a helper it is the caller that decides which query runs.
import type { Frame } from './frame.ts';
import { areOneChain } from './same-chain.ts';

const MAX_LINES = 20_000;
const MOST_CALLERS = 12;
const MOST_QUERIES = 16;
const DEEPEST_HELPER = 8;
/** A line that builds a filter also runs several queries, but on one table. */
const CALLERS_FOR_ONE_TABLE = 3;

export interface Subject {
  /** A fingerprint, or an operation. */
  readonly key: string;
  /** Missing for what says nothing about helpers, such as a `BEGIN`. */
  readonly table?: string | undefined;
}

/** A line, as reached from the lines inside it. */
interface Line {
  readonly callers: Map<string, Line>;
  readonly keys: Set<string>;
  readonly tables: Set<string>;
  readonly example: readonly Frame[];
  isShared: boolean;
}

const innermost = new Map<string, Line>();
let lineCount = 0;
/** Goes up whenever a helper is recognised. */
export let helpersVersion = 0;

const overlap = (a: Set<string>, b: Set<string>): boolean => [...a].some((each) => b.has(each));

function areApart(a: Line, b: Line): boolean {
  return !overlap(a.keys, b.keys) && !areOneChain(a.example, b.example, true);
}

function isSharedBy(caller: Line, { callers }: Line): boolean {
  const apart = [...callers.values()].filter((other) => other !== caller && areApart(caller, other));
  if (apart.some((other) => !overlap(other.tables, caller.tables))) return true;
  return apart.some(
    (a) => apart.filter((b) => a !== b && areApart(a, b)).length >= CALLERS_FOR_ONE_TABLE - 2,
  );
}

/** Takes in that `frames`, innermost first, ran a query. */
export function learnHelpers(frames: readonly Frame[], { key, table }: Subject): void {
  if (table === undefined) return;
  let inner: Line | undefined;
  for (const frame of frames.slice(0, DEEPEST_HELPER + 1)) {
    const lines = inner?.callers ?? innermost;
    let line = lines.get(frame.key);
    if (!line) {
      if (lineCount >= MAX_LINES || (inner?.isShared && lines.size >= MOST_CALLERS * 20)) return;
      line = { callers: new Map(), keys: new Set(), tables: new Set(), example: frames, isShared: false };
      lines.set(frame.key, line);
      lineCount++;
    }
    if (line.keys.size < MOST_QUERIES && !line.keys.has(key)) {
      line.keys.add(key);
      line.tables.add(table);
      if (inner && !inner.isShared && lines.size <= MOST_CALLERS && isSharedBy(line, inner)) {
        inner.isShared = true;
        helpersVersion++;
      }
    }
    inner = line;
  }
}

/** How many of the innermost frames are helpers'. A loop is never skipped: it is what has to change. */
export function countHelpers(frames: readonly Frame[]): number {
  let count = 0;
  let lines: Map<string, Line> | undefined = innermost;
  for (const [index, frame] of frames.slice(0, -1).entries()) {
    const line: Line | undefined = lines?.get(frame.key);
    if (line?.isShared) count = index + 1;
    lines = line?.callers;
  }
  const loop = frames.slice(0, count).findIndex((frame) => frame.isInLoop);
  return loop < 0 ? count : loop;
}
