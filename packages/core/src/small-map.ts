const MOST_IN_LIST = 8;

/** A map for one request. Most hold a few entries, and searching those costs less than growing a `Map`. */
export class SmallMap<Value> {
  private entries: Entry<Value> | undefined;
  private index: Map<string, Entry<Value>> | undefined;
  size = 0;

  get(key: string): Value | undefined {
    return this.find(key)?.value;
  }

  set(key: string, value: Value): void {
    const known = this.find(key);
    if (known) {
      known.value = value;
      return;
    }
    const entry = { key, value, earlier: this.entries };
    this.entries = entry;
    if (this.index) this.index.set(key, entry);
    else if (this.size === MOST_IN_LIST) this.index = new Map(this.all().map((each) => [each.key, each]));
    this.size++;
  }

  /** In the order that their keys were first set. */
  values(): Value[] {
    return this.all().map(({ value }) => value);
  }

  private all(): Entry<Value>[] {
    const entries = [];
    for (let entry = this.entries; entry; entry = entry.earlier) entries.push(entry);
    return entries.reverse();
  }

  private find(key: string): Entry<Value> | undefined {
    if (this.index) return this.index.get(key);
    let entry = this.entries;
    while (entry && entry.key !== key) entry = entry.earlier;
    return entry;
  }
}

interface Entry<Value> {
  readonly key: string;
  value: Value;
  readonly earlier: Entry<Value> | undefined;
}
