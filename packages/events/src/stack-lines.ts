import type { StackFrame } from '@acme/core';
import type { Occurrence } from './occurrence.ts';

/** Gets every frame, those of Node and of libraries too, and returns the ones to keep. */
export type StackCleaner = (frames: string[]) => readonly string[];

function lineOf({ file, line, column, functionName }: StackFrame): string {
  return `${file}:${line}:${column}${functionName ? ` in ${functionName}` : ''}`;
}

/** The app's own frames, or what `cleaner` keeps of all of them. */
export function stackLines(
  { frames = [], callSite }: Occurrence,
  cleaner: StackCleaner | undefined,
): string[] {
  const lines = frames.filter((frame) => cleaner || !frame.library).map(lineOf);
  // A lazy query reaches the driver with no frame of the app on the stack, but its line is known.
  if (callSite && frames.every((frame) => frame.library)) lines.push(callSite);
  if (!cleaner) return lines;
  const kept = cleaner(lines);
  if (!Array.isArray(kept)) throw new TypeError('"cleaner" must return an array of frames');
  return kept;
}
