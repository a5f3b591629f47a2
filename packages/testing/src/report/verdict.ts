import type { Done } from '../engine/work.ts';
import { listCallers } from './chains.ts';

/** What a matcher found. Its text is made only when somebody reads it. */
export interface Verdict {
  readonly pass: boolean;
  /** Completes "Expected the block to …" and "Expected the block not to …". */
  readonly claim: string;
  /** Such as `got 5 (+1)`, where it fits in the first sentence. */
  readonly actual?: string;
  /** Indented under the first sentence. */
  readonly differences?: readonly string[];
  /** Paragraphs. Empty ones are left out. */
  details(): readonly string[];
  /** The queries or commands whose callers are shown. */
  readonly counted: readonly Done[];
  readonly debug: boolean | undefined;
}

function text(opening: string, { differences = [], details, counted }: Verdict): string {
  const head = [opening, ...differences.map((line) => `  ${line}`)].join('\n');
  return [head, ...details(), listCallers(counted)].filter((paragraph) => paragraph !== '').join('\n\n');
}

export function failureText(verdict: Verdict, isNot: boolean): string {
  const { claim, actual, differences = [] } = verdict;
  const sentence = `Expected the block ${isNot ? 'not ' : ''}to ${claim}${actual ? `, but ${actual}` : ''}`;
  return text(`${sentence}${differences.length > 0 ? ':' : '.'}`, verdict);
}

export function passText(name: string, verdict: Verdict, isNot: boolean): string {
  return text(`${isNot ? 'not.' : ''}${name} passed${verdict.actual ? `: ${verdict.actual}` : ''}.`, verdict);
}
