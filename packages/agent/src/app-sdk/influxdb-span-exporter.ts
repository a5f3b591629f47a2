import { RECORD, warnOfBug } from '@acme/core';
import { flush, flushAtExit } from '../exit/flushables.ts';
import type { InfluxOptions, Options } from '../settings/settings.ts';
import type { TimedSpan } from './read-span.ts';
import { SpanReplay } from './span-replay.ts';
import { type ResourceSpan, StockRecording } from './stock-recording.ts';

// OpenTelemetry's `ExportResultCode`.
const SUCCESS = 0;
const FAILED = 1;

/**
 * A `SpanExporter` for the batch processor of an app's own OpenTelemetry SDK. It sees only ended, sampled
 * spans, so it knows no call sites: prefer `PerformanceSpanProcessor`. It throws on a wrong setting.
 */
export class InfluxDBSpanExporter {
  readonly #recording: StockRecording;
  #replay: SpanReplay | undefined;
  #release: (() => void) | undefined;

  /** The InfluxDB options may also stand at the top, as in `{ url, token }`. */
  constructor({ url, token, org, bucket, username, password, ...options }: Options & InfluxOptions = {}) {
    const influx = { url, token, org, bucket, username, password, ...options.influx };
    this.#recording = new StockRecording('InfluxDBSpanExporter', { ...options, influx });
  }

  export(
    spans: readonly (TimedSpan & ResourceSpan)[],
    done: (result: { code: 0 | 1; error?: Error }) => void,
  ): void {
    try {
      // A span with a link has been counted by a `PerformanceSpanProcessor` in the same SDK.
      this.#add(spans.filter((span) => !(RECORD in span)));
    } catch (error) {
      warnOfBug('exporting spans', error);
      done({ code: FAILED, error: new Error('The spans could not be recorded.', { cause: error }) });
      return;
    }
    done({ code: SUCCESS });
  }

  forceFlush(): Promise<void> {
    return flush();
  }

  shutdown(): Promise<void> {
    this.#replay?.releaseAll();
    this.#release?.();
    return this.#recording.shutdown();
  }

  #add(spans: readonly (TimedSpan & ResourceSpan)[]): void {
    const recorder = spans[0] && this.#recording.recorderFor(spans[0]);
    if (!recorder) return;
    const replay = this.#replay ?? new SpanReplay(recorder);
    this.#replay = replay;
    this.#release ??= flushAtExit({
      isDirty: false,
      flush: async () => {},
      flushSync: () => replay.releaseAll(),
    });
    replay.add(spans);
  }
}
