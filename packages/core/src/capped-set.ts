import { OTHER } from '@acme/schema';
import { warn } from './warn.ts';

/** Admits the first so many distinct values, and answers `other` for the rest. */
export class CappedSet {
  readonly #values = new Set<string>();

  constructor(
    private readonly what: string,
    private readonly limit: number,
  ) {}

  admit(value: string): string {
    if (value === OTHER || this.#values.has(value)) return value;
    if (this.#values.size >= this.limit) {
      warnOfLimit(this.what, this.limit);
      return OTHER;
    }
    this.#values.add(value);
    return value;
  }
}

export function warnOfLimit(what: string, limit: number): void {
  warn(what, `This process has seen more than ${limit} ${what}. Further ones are counted under "${OTHER}".`);
}
