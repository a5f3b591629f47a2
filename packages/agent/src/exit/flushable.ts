/** Holds recorded work that the end of the process would lose. */
export interface Flushable {
  /** Whether it has anything that no `flush` has taken. */
  readonly isDirty: boolean;
  flush(timeoutMs: number): Promise<void>;
  /** For when there is no time to send. It stays usable. */
  flushSync(): void;
}
