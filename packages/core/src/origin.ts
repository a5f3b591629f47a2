/** The lines of code that led to a query or operation. Read them late: they get better as more is learned. */
export interface Origin {
  /** `file:line`, or empty when unknown. */
  readonly callSite: string;
  /** Outwards from the call site. */
  readonly callers: readonly string[];
  /** The call site and its callers, and the helpers that were skipped for it. */
  readonly lines: readonly string[];
  /** Says that a finding has come of it, so that a closer look is worth its cost. */
  explain?(): void;
  /** Whether one chain of callers made both, as two turns of a loop do. */
  isSameChain(other: Origin): boolean;
}

export const UNKNOWN_ORIGIN: Origin = {
  callSite: '',
  callers: [],
  lines: [],
  isSameChain: (other) => other.callSite === '',
};

export interface StackFrame {
  /** Source-mapped, and relative to the app's root. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly functionName: string;
  /** In Node or in a dependency. */
  readonly library: boolean;
}
