import { joinCallers } from '@acme/schema';
import type { Done } from '../engine/work.ts';
import { groupBy } from './listing.ts';

const MAX_CHAINS = 10;

/** Groups what one chain of callers ran. The largest group comes first. */
export function groupByChain<Item extends Done>(items: readonly Item[]): [Item, ...Item[]][] {
  const groups: [Item, ...Item[]][] = [];
  for (const item of items) {
    const group = groups.find(([first]) => first.origin.isSameChain(item.origin));
    if (!group?.push(item)) groups.push([item]);
  }
  return groups.sort((a, b) => b.length - a.length);
}

/** Lines such as `4× src/db.ts:3 < src/users.ts:12`. Only for call sites that ran more than once, and have callers. */
export function listCallers(items: readonly Done[]): string {
  const repeated = groupBy(items, ({ callSite }) => callSite).filter((group) => group.length > 1);
  const lines = groupByChain(repeated.flat()).flatMap((group) => {
    // The first turn of a loop has callers on its stack that later ones have lost.
    const { callSite, callers } = group.reduce((a, b) => (b.callers.length > a.callers.length ? b : a));
    return callers.length > 0 ? `  ${group.length}× ${joinCallers([callSite, ...callers])}` : [];
  });
  const rest = lines.length > MAX_CHAINS ? [`  … and ${lines.length - MAX_CHAINS} more`] : [];
  return lines.length > 0 ? ['Callers, outwards:', ...lines.slice(0, MAX_CHAINS), ...rest].join('\n') : '';
}
