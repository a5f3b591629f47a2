import type { FindingKindDefinition } from './kind.ts';
import { nPlusOne } from './kinds/n-plus-one.ts';
import { slowQuery } from './kinds/slow-query.ts';

export type { Criteria, FindingKindDefinition, Watcher } from './kind.ts';

const KINDS = [nPlusOne, slowQuery] as const;

export type FindingKind = (typeof KINDS)[number]['kind'];
export type ThresholdName = (typeof KINDS)[number]['threshold']['option'];
export type KnownKind = FindingKindDefinition & { kind: FindingKind; threshold: { option: ThresholdName } };

/** The recorder, settings, report, log, events, dashboards and alert all learn the kinds from here. */
export const FINDING_KINDS: readonly KnownKind[] = KINDS;

/** Nothing for a kind that a later release has stored. */
export function findingKind(kind: FindingKind): KnownKind;
export function findingKind(kind: string): KnownKind | undefined;
export function findingKind(kind: string): KnownKind | undefined {
  return FINDING_KINDS.find((each) => each.kind === kind);
}
