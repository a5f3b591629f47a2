import type { Pattern } from '@acme/core';
import type { ThresholdName } from '@acme/findings';

/** The threshold of each kind of finding. A request or job that takes `slowRequestMs` is sampled. */
export type Thresholds = Record<ThresholdName | 'slowRequestMs', number>;

/** What is recorded, and what is a finding. */
export interface Rules {
  readonly thresholds: Partial<Thresholds>;
  readonly thresholdsByLocation: ReadonlyMap<string, Partial<Thresholds>>;
  /** Paths, route templates and locations that are not recorded. */
  readonly ignore: readonly Pattern[];
  /** Locations, tables, fingerprints, files, call sites and SQL whose repeats are meant. */
  readonly allowRepeats: readonly Pattern[];
  /** Count catalog queries, migrations, `SET` and pings too. */
  readonly housekeeping: boolean;
}

export const DEFAULT_RULES: Rules = {
  thresholds: {},
  thresholdsByLocation: new Map(),
  ignore: [],
  allowRepeats: [],
  housekeeping: false,
};

export function thresholdsAt(rules: Rules, location: string): Partial<Thresholds> {
  return rules.thresholdsByLocation.get(location) ?? rules.thresholds;
}
