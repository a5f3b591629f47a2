import type { FindingKindDefinition } from './kind.ts';
import { blockedLoop } from './kinds/blocked-loop.ts';
import { longTransaction } from './kinds/long-transaction.ts';
import { nPlusOne } from './kinds/n-plus-one.ts';
import { poolWait } from './kinds/pool-wait.ts';
import { repeatedCall } from './kinds/repeated-call.ts';
import { slowQuery } from './kinds/slow-query.ts';

export type { Criteria, FindingKindDefinition, Fix, Watcher } from './kind.ts';

const KINDS = [nPlusOne, slowQuery, repeatedCall, poolWait, longTransaction, blockedLoop] as const;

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

/** The one line of advice for a finding. Empty for an unknown kind. */
export function fixOf(
  kind: string,
  { sql = '', hint, identical }: { sql?: string; hint?: string | undefined; identical?: boolean | undefined },
): string {
  const fix = findingKind(kind)?.fixes.find(
    (each) =>
      (each.sql?.test(sql) ?? true) && (!each.hint || each.hint === hint) && (!each.identical || identical),
  );
  return fix?.text ?? '';
}
