import { masked, type Token, termAt, tokenAt } from '../scan/token.ts';

const MAX_COMPARED_ARMS = 8;

interface Case {
  /** Where the `WHEN … THEN …` arms kept so far start and end in the output. */
  readonly kept: { start: number; end: number }[];
  /** Where the arm being read starts, or -1. */
  armStart: number;
}

function isNullResult(output: readonly Token[], at: number): boolean {
  return termAt(output, at) === 'NULL' && termAt(output, at - 1) === 'THEN';
}

function repeats(output: readonly Token[], start: number, end: number, armStart: number): boolean {
  const distance = armStart - start;
  if (end + distance !== output.length) return false;
  for (let at = start; at < end - 1; at++) if (output[at]?.hash !== output[at + distance]?.hash) return false;
  const lasts = [end - 1, output.length - 1];
  const areValues = lasts.every((at) => termAt(output, at) === '?' || isNullResult(output, at));
  return areValues || output[end - 1]?.hash === output.at(-1)?.hash;
}

function endArm(output: Token[], open: Case): void {
  const { armStart, kept } = open;
  open.armStart = -1;
  if (armStart === -1) return;
  const same = kept.find(({ start, end }) => repeats(output, start, end, armStart));
  if (same === undefined) {
    if (kept.length < MAX_COMPARED_ARMS) kept.push({ start: armStart, end: output.length });
    return;
  }
  output.length = armStart;
  // Which row's value is NULL must not decide the shape.
  const last = tokenAt(output, same.end - 1);
  if (last !== undefined && isNullResult(output, same.end - 1)) output[same.end - 1] = masked(last);
}

/** Gives a CASE with one WHEN for each row one shape, whatever the number of rows. */
export function collapseWhens(tokens: Token[], overflowed: boolean): Token[] {
  const output: Token[] = [];
  const cases: Case[] = [];
  for (const token of tokens) {
    const { term } = token;
    const open = cases.at(-1);
    if (term === 'CASE') cases.push({ kept: [], armStart: -1 });
    else if (open !== undefined && (term === 'WHEN' || term === 'ELSE' || term === 'END')) {
      endArm(output, open);
      if (term === 'WHEN') open.armStart = output.length;
      else if (term === 'END') cases.pop();
    }
    output.push(token);
  }
  const [cut] = cases;
  if (overflowed && cut !== undefined && cut.kept.length > 0 && cut.armStart !== -1)
    output.length = cut.armStart;
  return output;
}
