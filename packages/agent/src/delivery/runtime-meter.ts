import { performance } from 'node:perf_hooks';
import { isMainThread } from 'node:worker_threads';
import { nowMs } from '@acme/core';
import type { LoopDelays } from '@acme/processor';
import type { FieldsOf, StoreWriter } from '@acme/schema';

/** Rates over a shorter time are mostly noise. */
const SHORTEST_RATE_MS = 50;

type Fields = Partial<FieldsOf<'runtime'>>;

/** Measures the process from one window's end to the next. */
export class RuntimeMeter {
  #sinceMs = nowMs();
  #cpu = process.cpuUsage();
  #loop = performance.eventLoopUtilization();

  take(writers: readonly StoreWriter[], dropped: number, delays: LoopDelays): Fields | undefined {
    const own = {
      points_dropped: dropped,
      spool_bytes: writers.reduce((sum, writer) => sum + writer.stats().spoolBytes, 0),
    };
    // A worker thread reports only its losses: the process's figures would count twice.
    if (!isMainThread) return dropped > 0 ? own : undefined;
    const { heapUsed, rss } = process.memoryUsage();
    return {
      ...own,
      heap_bytes: heapUsed,
      rss_bytes: rss,
      ...this.#takeRates(delays),
      loop_delay_mean_ms: delays.totalMs / (delays.turns || 1),
      loop_delay_max_ms: delays.longestMs,
    };
  }

  #takeRates({ uncountedSleepMs }: LoopDelays): Fields {
    const elapsedMs = nowMs() - this.#sinceMs;
    if (elapsedMs < SHORTEST_RATE_MS) return {};
    const { user, system } = process.cpuUsage(this.#cpu);
    const { active, idle } = performance.eventLoopUtilization(this.#loop);
    const utilization = Math.max(0, active - uncountedSleepMs) / (active + idle);
    this.#sinceMs = nowMs();
    this.#cpu = process.cpuUsage();
    this.#loop = performance.eventLoopUtilization();
    return { cpu_percent: (user + system) / 10 / elapsedMs, loop_use_percent: (utilization || 0) * 100 };
  }
}
