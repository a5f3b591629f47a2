import { flag, oneOf, oneOrMore, readOptions, word } from './options.ts';
import { named } from './usage-error.ts';

const STRATEGIES = ['keys', 'id', 'timestamp'] as const;

/** How new rows are told from old ones. */
export type Strategy = (typeof STRATEGIES)[number];

/** Defaults for all matchers. */
export interface Settings {
  /** `keys` at first. */
  strategy: Strategy;
  /** The column of the strategy `id`. At first the table's primary key, or else `id`. */
  idColumn: string | undefined;
  /** The column of the strategy `timestamp`. At first `created_at`, or else `createdAt`. */
  timestampColumn: string | undefined;
  /** Tables that a query matcher may name although it cannot find them. */
  knownTables: readonly string[];
  /** Whether `toLoadTables` counts an existence check as a load. False at first. */
  exists: boolean;
  /** Whether `toLoadTables` counts every table of a query, or only the first after its own FROM. True at first. */
  joins: boolean;
  /** Print the queries on a pass too. */
  debug: boolean;
}

export const STRATEGY_OPTIONS = { strategy: oneOf(STRATEGIES), idColumn: word, timestampColumn: word };

export const LOAD_OPTIONS = { exists: flag, joins: flag };

const DEFAULTS: Settings = {
  strategy: 'keys',
  idColumn: undefined,
  timestampColumn: undefined,
  knownTables: [],
  exists: false,
  joins: true,
  debug: false,
};

// On the global object, because a runner that resets modules loads this file again but keeps the matchers.
const SETTINGS = Symbol.for('acme-otel.test-settings');

export function settings(): Settings {
  return Reflect.get(globalThis, SETTINGS) ?? DEFAULTS;
}

/** Changes the defaults, and returns the function that puts the earlier ones back. */
export function configure(changes: Partial<Settings>): () => void {
  const earlier = settings();
  try {
    const read = readOptions(changes, {
      ...STRATEGY_OPTIONS,
      ...LOAD_OPTIONS,
      knownTables: oneOrMore(word),
      debug: flag,
    });
    Reflect.set(globalThis, SETTINGS, { ...earlier, ...read });
  } catch (error) {
    throw named('configure', error);
  }
  return () => void Reflect.set(globalThis, SETTINGS, earlier);
}
