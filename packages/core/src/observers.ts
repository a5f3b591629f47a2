import type { ReportedFinding } from './finding.ts';
import type { Step } from './spans/records.ts';
import type { Scope } from './spans/scope.ts';
import { warnOfBug } from './warn.ts';

interface Observed {
  onScopeStart: Scope;
  onScopeEnd: Scope;
  onStepStart: Step;
  /** Also for housekeeping and transaction statements, and within ignored requests. */
  onStepEnd: Step;
  onFinding: ReportedFinding;
}

/** Sees work as it happens. Copy what you need: scopes and steps are emptied after the call. */
export type Observer = { [Name in keyof Observed]?: (subject: Observed[Name]) => void };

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

export function notify<Name extends keyof Observed>(name: Name, subject: Observed[Name]): void {
  for (const observer of observers) {
    try {
      observer[name]?.(subject);
    } catch (error) {
      warnOfBug('notifying an observer', error);
    }
  }
}
