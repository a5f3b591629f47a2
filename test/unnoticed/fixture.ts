import { fileURLToPath } from 'node:url';
import { type Store, storedRows } from '../support/stored.ts';

export const fixture = (name: string): string => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

/** A measurement's counts, by one of its tags. */
export async function countsBy(
  store: Store,
  measurement: Parameters<typeof storedRows>[1],
  tag: string,
): Promise<Record<string, number>> {
  const counts: Record<string, number> = {};
  for (const row of await storedRows(store, measurement))
    counts[String(row[tag])] = (counts[String(row[tag])] ?? 0) + Number(row.count);
  return counts;
}
