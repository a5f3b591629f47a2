export type Group<Item> = [Item, ...Item[]];

/** The items that agree in every part of their key, in the order of each group's first item. */
export function groupBy<Item>(
  items: Iterable<Item>,
  keyOf: (item: Item) => readonly unknown[],
): Group<Item>[] {
  const groups = new Map<string, Group<Item>>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}
