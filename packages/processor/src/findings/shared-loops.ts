import type { Finding } from '@acme/core';

/** For each repeat among a request's findings that has company, the line under which they run. */
export function sharedLoops(findings: readonly Finding[]): Map<Finding, string> {
  const loops = new Map<Finding, string>();
  const rest = new Set(findings.filter(({ repeats }) => repeats > 1).sort((a, b) => b.repeats - a.repeats));
  if (rest.size < 2) return loops;
  const lines = new Map([...rest].map((finding) => [finding, new Set(finding.origin.lines)]));
  const linesOf = (finding: Finding): string[] => [...(lines.get(finding) ?? [])];
  const sharesLine = (a: Finding, b: Finding): boolean => linesOf(a).some((line) => lines.get(b)?.has(line));
  for (const first of rest) {
    rest.delete(first);
    // A deep chain is cut short, so two members may be linked only through a third.
    const family = [first];
    for (const member of family)
      for (const other of rest)
        if (goTogether(member, other, sharesLine(member, other)) && rest.delete(other)) family.push(other);
    if (family.length < 2) continue;
    const line = commonest(
      family.flatMap(({ origin }) => [...new Set([origin.callSite, ...origin.callers])]),
    );
    if (line) for (const member of family) loops.set(member, line);
  }
  return loops;
}

/** Of lines that come equally often, the first, which is the innermost. Empty if none comes twice. */
function commonest(lines: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
  const [line = '', count = 0] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [];
  return count > 1 ? line : '';
}

/**
 * A middleware's line is above every loop, so sharing a line is not enough: they must also take turns, or go
 * over the same rows. Loops that do both need no shared line, which a stack can lose in a library. Deep in a
 * package it loses most, so there the same rows are enough.
 */
function goTogether(a: Finding, b: Finding, sharesLine: boolean): boolean {
  const startOf = ({ waited }: Finding): number => waited.list[0]?.startMs ?? 0;
  const endOf = ({ waited }: Finding): number => waited.list.at(-1)?.endMs ?? 0;
  const isInterleaved = startOf(a) < endOf(b) && startOf(b) < endOf(a);
  const isInPackage = ({ origin }: Finding): boolean => origin.callSite.startsWith('node_modules/');
  if (!sharesLine) return a.repeats === b.repeats && (isInterleaved || (isInPackage(a) && isInPackage(b)));
  return isInterleaved || a.repeats % b.repeats === 0 || b.repeats % a.repeats === 0;
}
