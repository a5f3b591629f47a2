import type { Pattern, Scope, Step } from '@acme/core';
import type { ThresholdName } from '@acme/findings';
import { BACKGROUND } from '@acme/schema';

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

export function isCounted(rules: Rules, step: Step): boolean {
  if (step.kind !== 'sql') return true;
  const { kind, housekeeping, ddl } = step.statement;
  // Outside requests and jobs, DDL is an app setting itself up.
  return kind !== 'transaction' && (rules.housekeeping || !(housekeeping || (ddl && !step.scope)));
}

/** Those that the settings give for the scope's location, or else for its coarser one. */
export function ownThresholdsAt(rules: Rules, scope: Scope | undefined): Partial<Thresholds> | undefined {
  const byLocation = rules.thresholdsByLocation;
  if (byLocation.size === 0) return undefined;
  return byLocation.get(scope?.location ?? BACKGROUND) ?? byLocation.get(scope?.coarseLocation ?? '');
}

export function thresholdsAt(rules: Rules, scope: Scope | undefined): Partial<Thresholds> {
  return ownThresholdsAt(rules, scope) ?? rules.thresholds;
}
