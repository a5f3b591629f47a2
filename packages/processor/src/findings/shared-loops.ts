import type { Finding } from '@acme/core';

/** For each repeat among a request's findings that has company, the line under which they all run. */
export function sharedLoops(findings: readonly Finding[]): Map<Finding, string> {
  const lines = new Map<Finding, string>();
  let rest = findings.filter(({ repeats }) => repeats > 1).sort((a, b) => b.repeats - a.repeats);
  while (rest.length > 1) {
    const { line, members } = largestFamily(rest);
    if (members.length < 2) break;
    for (const member of members) lines.set(member, line);
    rest = rest.filter((finding) => !lines.has(finding));
  }
  return lines;
}

/** Of lines that have equally many under them, the innermost. */
function largestFamily(findings: readonly Finding[]): { line: string; members: Finding[] } {
  const byLine = new Map<string, Finding[]>();
  for (const finding of findings) {
    const { callSite, callers } = finding.origin;
    for (const line of new Set([callSite, ...callers]))
      if (line) byLine.set(line, [...(byLine.get(line) ?? []), finding]);
  }
  let largest: ReturnType<typeof largestFamily> = { line: '', members: [] };
  for (const [line, under] of byLine) {
    if (under.length <= largest.members.length) continue;
    const members = under.filter((one) => under.some((other) => other !== one && goTogether(one, other)));
    if (members.length > largest.members.length) largest = { line, members };
  }
  return largest;
}

/** A middleware's line is above every loop. Those of one problem also take turns, or go over the same rows. */
function goTogether(a: Finding, b: Finding): boolean {
  const startOf = ({ waited }: Finding): number => waited.list[0]?.startMs ?? 0;
  const endOf = ({ waited }: Finding): number => waited.list.at(-1)?.endMs ?? 0;
  const isInterleaved = startOf(a) < endOf(b) && startOf(b) < endOf(a);
  return isInterleaved || a.repeats % b.repeats === 0 || b.repeats % a.repeats === 0;
}
