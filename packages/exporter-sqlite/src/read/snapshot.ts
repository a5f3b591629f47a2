import { type Measurement, monotonicMs } from '@acme/schema';
import { StoreFault } from '../faults.ts';
import { describeSchema } from '../format/description.ts';
import type { Format } from '../format/format.ts';
import type { Layout } from '../format/layout.ts';
import { Selection } from '../format/selection.ts';
import { readText } from '../format/texts.ts';
import type { Connection } from '../sqlite/connection.ts';

const TURN_MS = 2;
// Captured at load, because apps and their tests replace it with a fake.
const { setImmediate: nextTurn } = process.getBuiltinModule('node:timers');

export type Tags = Readonly<Record<string, string | undefined>>;
type Filter = Readonly<Record<string, string | readonly string[] | undefined>>;

/** The store at one moment, for one query. */
export class Snapshot {
  readonly connection: Connection;
  readonly format: Format;
  readonly #layouts: readonly Layout[];
  readonly #texts = new Map<number, string>();
  #turnEndsAt = monotonicMs() + TURN_MS;

  constructor(connection: Connection, format: Format, layouts: readonly Layout[]) {
    this.connection = connection;
    this.format = format;
    this.#layouts = layouts;
  }

  /** One for each format that may hold the measurement. */
  layoutsOf(measurement: Measurement): Layout[] {
    return this.#layouts.filter(({ name }) => name === measurement);
  }

  readonly textOf = (id: number): string => {
    const text = this.#texts.get(id) ?? readText(this.connection, id);
    this.#texts.set(id, text);
    return text;
  };

  tagsOf(series: number): Tags {
    const text = this.textOf(series);
    try {
      return { ...JSON.parse(text) };
    } catch {
      throw new StoreFault('damaged', 'a series has no tags');
    }
  }

  /** Whether to `pause()` now: the dashboard may be running inside the user's app. */
  get shouldPause(): boolean {
    return monotonicMs() >= this.#turnEndsAt;
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => nextTurn(resolve));
    this.#turnEndsAt = monotonicMs() + TURN_MS;
  }
}

export function select(measurement: Measurement, names: readonly string[]): Selection {
  return new Selection(describeSchema().find(({ name }) => name === measurement)?.fields ?? [], names);
}

export function matches(tags: Tags, filter: Filter = {}): boolean {
  return Object.entries(filter).every(([name, wanted]) => {
    const value = tags[name] ?? '';
    return wanted === undefined || (typeof wanted === 'string' ? wanted === value : wanted.includes(value));
  });
}
