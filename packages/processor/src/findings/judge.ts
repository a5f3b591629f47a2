import { type Delay, type Finding, isStep, type Scope } from '@acme/core';
import { type Criteria, FINDING_KINDS, type KnownKind, type ThresholdName } from '@acme/findings';
import { BACKGROUND, UNMATCHED } from '@acme/schema';
import type { Work } from '../open-scope.ts';
import { ownThresholdsAt, type Rules, thresholdsAt } from '../rules.ts';
import type { Watchers } from './watchers.ts';

/** Asks each kind of finding, with the thresholds of the location. */
export class Judge {
  /** A step that is quicker than this is no finding anywhere. */
  readonly quickMs: number;

  constructor(private readonly rules: Rules) {
    const ofSteps = FINDING_KINDS.filter((kind) => kind.ofStep);
    this.quickMs = Math.min(...ofSteps.map(({ threshold }) => this.lowest(threshold.option)));
  }

  /** The lowest value that a threshold has at any location. */
  lowest(option: ThresholdName): number {
    const usual = FINDING_KINDS.find(({ threshold }) => threshold.option === option)?.threshold.default ?? 0;
    const all = [this.rules.thresholds, ...this.rules.thresholdsByLocation.values()];
    return Math.min(...all.map((thresholds) => thresholds[option] ?? usual));
  }

  /** Adds what one step or delay shows by itself to `findings`. */
  check(work: Work, findings: Finding[]): void {
    if (!isStep(work)) this.#checkDelay(work, findings);
    else if (work.durationMs >= this.quickMs) {
      for (const kind of FINDING_KINDS) {
        const finding = kind.ofStep?.(work, this.criteria(kind, work.scope));
        if (finding) findings.push(finding);
      }
    }
  }

  /** Adds what only the whole of a request or job shows. */
  conclude(scope: Scope, watchers: Watchers, findings: Finding[]): void {
    if (!watchers.hasRepeats) return;
    for (const [kind, watcher] of watchers.withRepeats())
      findings.push(...watcher.findings(scope, this.criteria(kind, scope)));
  }

  /** With the thresholds of `fallback` where the scope's location has none of its own. */
  criteria({ threshold }: KnownKind, scope: Scope | undefined, fallback = scope): Criteria {
    const { rules } = this;
    const thresholds = ownThresholdsAt(rules, scope) ?? thresholdsAt(rules, fallback);
    return {
      location: scope?.location ?? BACKGROUND,
      coarseLocation: scope?.coarseLocation,
      threshold: thresholds[threshold.option] ?? threshold.default,
      allowRepeats: rules.allowRepeats,
    };
  }

  #checkDelay(delay: Delay, findings: Finding[]): void {
    const { cause } = delay;
    if (!cause || cause.scope?.ignored) return;
    // Another request that has yet to get its name cannot be blamed by it.
    if (cause.scope !== delay.scope && cause.scope?.location === UNMATCHED && !cause.scope.ended) return;
    for (const kind of FINDING_KINDS) {
      const finding = kind.ofDelay?.(delay, this.criteria(kind, cause.scope, delay.scope));
      if (!finding) continue;
      // A request that asks for twenty connections at once waits once.
      const same = delay.kind === 'pool' ? findings.find((other) => isSameCause(other, finding)) : undefined;
      if (same) same.waited.addAll(finding.waited);
      else findings.push(finding);
    }
  }
}

function isSameCause(a: Finding, b: Finding): boolean {
  return a.kind === b.kind && a.location === b.location && a.origin.callSite === b.origin.callSite;
}
