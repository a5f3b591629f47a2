import type { ReportedFinding } from './finding.ts';
import type { Step } from './spans/records.ts';
import type { Scope } from './spans/scope.ts';
import { warnOfBug } from './warn.ts';

/** Sees work as it happens. Copy what you need: scopes and steps are emptied after the call. */
export interface Observer {
  onScopeStart?(scope: Scope): void;
  onScopeEnd?(scope: Scope): void;
  onStepStart?(step: Step): void;
  /** Also called for housekeeping and transaction statements, and within ignored requests. */
  onStepEnd?(step: Step): void;
  onFinding?(finding: ReportedFinding): void;
}

// Replaced, never changed, so that an observer can leave while the list is being walked.
let observers: readonly Observer[] = [];

/** Adds an observer, and returns the function that removes it. */
export function observe(observer: Observer): () => void {
  observers = [...observers, observer];
  return () => {
    observers = observers.filter((other) => other !== observer);
  };
}

export function isObserved(): boolean {
  return observers.length > 0;
}

export function notify(call: (observer: Observer) => void): void {
  for (const observer of observers) {
    try {
      call(observer);
    } catch (error) {
      warnOfBug('notifying an observer', error);
    }
  }
}
