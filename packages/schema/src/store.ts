import type { FieldOf, FieldsOf, Measurement, SpanKind, TagOf } from './measurements.ts';

export interface Point {
  readonly measurement: Measurement;
  /** The common tags, the measurement's and the user's own. No value is empty. */
  readonly tags: Readonly<Record<string, string>>;
  /** An unknown text field is left out, so that it does not hide an earlier point's value. */
  readonly fields: Readonly<Record<string, number | string>>;
  /** Unique within its series, and unchanged on a retry, so that a resend is harmless. */
  readonly timeNs: bigint;
}

/** Tells the user about a fault. A `topic` is reported once in a process. */
export type Warn = (topic: string, message: string) => void;

/** No method throws or rejects, and a writer holds nothing that keeps an idle process alive. */
export interface StoreWriter {
  /** Takes a few hundred points at most, and returns without waiting for the network or for a lock. */
  write(points: readonly Point[]): void;
  /** Resolves when all that was written is stored, or else safe on disk; after `timeoutMs` at the latest. */
  flush(timeoutMs: number): Promise<void>;
  /** Puts all that is not yet known to be stored on disk, synchronously. The writer stays usable. */
  flushSync(): void;
  /** Frees timers, sockets and files. Flush first. */
  close(): void;
  /** `pointsDropped` counts from the writer's start. */
  stats(): { pointsDropped: number; spoolBytes: number };
}

/** Epoch milliseconds: `fromMs` is inside the range and `toMs` is outside it. */
export interface TimeRange {
  readonly fromMs: number;
  readonly toMs: number;
}

/**
 * A tag equals the value, or one of the values. `undefined` is no condition; an empty list matches nothing.
 * A point that lacks a tag is filtered and grouped as if it were `''`.
 */
export type TagFilter<M extends Measurement> = {
  readonly [T in TagOf<M>]?: string | readonly string[] | undefined;
};

export interface RollupQuery<M extends Measurement, F extends FieldOf<M>, T extends TagOf<M>> {
  readonly measurement: M;
  readonly range: TimeRange;
  /** Each is merged by its rule in the schema. */
  readonly fields: readonly F[];
  readonly where?: TagFilter<M>;
  readonly groupBy?: readonly T[];
  /** Also group by time, in steps aligned to the epoch. */
  readonly stepMs?: number;
  /**
   * Says that the histogram is wanted only for `percentileMs` at these quantiles, which come out exactly. A
   * store may then leave other buckets unread, and give them the value of the one below.
   */
  readonly quantiles?: readonly number[] | undefined;
}

export interface RollupRow<M extends Measurement, F extends FieldOf<M>, T extends TagOf<M>> {
  /** The start of the step, or of the range when there are no steps. */
  readonly timeMs: number;
  readonly tags: Record<T, string>;
  /** A field that no point had is `0` or `''`. */
  readonly fields: Required<Pick<FieldsOf<M>, F>>;
}

export interface SampleQuery {
  readonly range: TimeRange;
  readonly where?: TagFilter<'spans'>;
  readonly requestId?: string;
  readonly order: 'newest' | 'slowest';
  readonly limit: number;
}

/** One point of `spans`. A field that it lacks is `0` or `''`. */
export interface SampleRow extends FieldsOf<'spans'> {
  /** When the span's request or job began. */
  readonly timeMs: number;
  readonly kind: SpanKind;
  readonly location: string;
  readonly service: string;
  readonly env: string;
  readonly host: string;
}

/** A store with nothing in it gives no rows. One that cannot be read rejects with a `StoreError`. */
export interface StoreReader {
  /** Where the data is, for people. It holds no credentials. */
  readonly description: string;
  /** One row for each group and step that has points, oldest first. */
  rollups<M extends Measurement, F extends FieldOf<M>, T extends TagOf<M> = never>(
    query: RollupQuery<M, F, T>,
  ): Promise<RollupRow<M, F, T>[]>;
  samples(query: SampleQuery): Promise<SampleRow[]>;
  close(): void;
}

/** A store cannot be used. The message names the cause and the next step, and holds no credentials. */
export class StoreError extends Error {
  override readonly name = 'StoreError';
}
