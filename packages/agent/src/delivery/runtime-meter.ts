import { type IntervalHistogram, monitorEventLoopDelay, performance } from 'node:perf_hooks';
import { isMainThread } from 'node:worker_threads';
import { nowMs } from '@acme/core';
import type { FieldsOf, StoreWriter } from '@acme/schema';

const RESOLUTION_MS = 20;
/** Rates over a shorter time are mostly noise. */
const SHORTEST_RATE_MS = 50;

type Fields = Partial<FieldsOf<'runtime'>>;

/** Measures the process from one window's end to the next. */
export class RuntimeMeter {
  // A worker thread reports only its losses: the process's figures would count twice.
  readonly #delays: IntervalHistogram | undefined = isMainThread
    ? monitorEventLoopDelay({ resolution: RESOLUTION_MS })
    : undefined;
  #sinceMs = nowMs();
  #cpu = process.cpuUsage();
  #loop = performance.eventLoopUtilization();

  constructor() {
    this.#delays?.enable();
  }

  take(writers: readonly StoreWriter[], dropped: number): Fields | undefined {
    const own = {
      points_dropped: dropped,
      spool_bytes: writers.reduce((sum, writer) => sum + writer.stats().spoolBytes, 0),
    };
    if (!this.#delays) return dropped > 0 ? own : undefined;
    const { heapUsed, rss } = process.memoryUsage();
    return {
      ...own,
      heap_bytes: heapUsed,
      rss_bytes: rss,
      ...this.#takeRates(),
      ...takeDelays(this.#delays),
    };
  }

  stop(): void {
    this.#delays?.disable();
  }

  #takeRates(): Fields {
    const elapsedMs = nowMs() - this.#sinceMs;
    if (elapsedMs < SHORTEST_RATE_MS) return {};
    const { user, system } = process.cpuUsage(this.#cpu);
    const { utilization } = performance.eventLoopUtilization(this.#loop);
    this.#sinceMs = nowMs();
    this.#cpu = process.cpuUsage();
    this.#loop = performance.eventLoopUtilization();
    return { cpu_percent: (user + system) / 10 / elapsedMs, loop_use_percent: (utilization || 0) * 100 };
  }
}

function takeDelays(histogram: IntervalHistogram): Fields {
  if (histogram.count === 0) return {};
  // The histogram holds the time between two of its timer's ticks, not the delay alone.
  const delayMs = (nanoseconds: number): number => Math.max(0, nanoseconds / 1e6 - RESOLUTION_MS);
  const fields = { loop_delay_mean_ms: delayMs(histogram.mean), loop_delay_max_ms: delayMs(histogram.max) };
  histogram.reset();
  return fields;
}
