import type { Step } from '@acme/core';
import { Intervals } from '@acme/core/portable';
import { valuesText } from './run-values.ts';

/** The runs of one query or call by one chain of callers, on one database, in one part of a request. */
export class Loop {
  count = 1;
  /** The same query or call from elsewhere. */
  next: Loop | undefined;
  #waited: Intervals | undefined;
  #lastEndMs: number;
  #pauses: number;
  #runsAfterPause = 0;
  // A step lets go of these at its end. They are only looked at once there is a second run.
  #connection: object | undefined;
  #text = '';
  #values: unknown;
  /** What all runs so far had, from the second on. */
  #sameValues: string | undefined;

  constructor(
    readonly first: Step,
    pauses: number,
  ) {
    this.#lastEndMs = first.endMs;
    this.#pauses = pauses;
    if (first.kind !== 'sql') return;
    this.#connection = first.connection;
    this.#text = first.text;
    this.#values = first.values;
  }

  /** Whether the step would be a run of this loop, if it came from the same line. */
  hasTargetOf(step: Step, connection = step.kind === 'sql' ? step.connection : undefined): boolean {
    const { first } = this;
    if (first.repeatRules?.part !== step.repeatRules?.part) return false;
    if (first.kind !== 'sql' || step.kind !== 'sql') return true;
    // Numbered tables and schemas, such as shards, share a fingerprint.
    if (first.statement.tables[0] !== step.statement.tables[0]) return false;
    const { reader } = step;
    if (!reader || !connection || !this.#connection || connection === this.#connection) return true;
    return reader === first.reader && reader.databaseOf(connection) === reader.databaseOf(this.#connection);
  }

  hasTargetOfLoop(other: Loop): boolean {
    return this.hasTargetOf(other.first, other.#connection);
  }

  /** Takes in the runs of a loop that has turned out to be the same. */
  absorb(other: Loop): void {
    const values = this.#valuesOfAll();
    this.#sameValues = this.#text === other.#text && values === other.#valuesOfAll() ? values : undefined;
    this.count += other.count;
    this.#runsAfterPause += other.#runsAfterPause;
    this.waited.addAll(other.waited);
  }

  add(step: Step, pauses: number): void {
    // Commands that are sent without waiting for each other share one trip.
    const isOwnTrip = step.kind !== 'cache' || step.startMs >= this.#lastEndMs;
    this.#lastEndMs = step.endMs;
    this.waited.add(...ownTimeOf(step));
    if (!isOwnTrip) return;
    if (step.kind === 'sql') this.#compare(step.text, step.values);
    if (pauses > this.#pauses) this.#runsAfterPause++;
    this.#pauses = pauses;
    this.count++;
  }

  get waited(): Intervals {
    this.#waited ??= new Intervals().add(...ownTimeOf(this.first));
    return this.#waited;
  }

  get isIdentical(): boolean {
    return this.#sameValues !== undefined;
  }

  /** It sleeps between its runs, as polling does. */
  get isPaced(): boolean {
    return this.#runsAfterPause >= (this.count - 1) * 0.75;
  }

  #valuesOfAll(): string | undefined {
    const isFirstQuery = this.count === 1 && this.first.kind === 'sql';
    return isFirstQuery ? valuesText(this.#text, this.#values) : this.#sameValues;
  }

  #compare(text: string, values: unknown): void {
    const earlier = text === this.#text ? this.#valuesOfAll() : undefined;
    this.#sameValues = earlier !== undefined && earlier === valuesText(text, values) ? earlier : undefined;
    this.#values = undefined;
  }
}

function ownTimeOf(step: Step): [startMs: number, endMs: number] {
  return [step.endMs - step.durationMs, step.endMs];
}
