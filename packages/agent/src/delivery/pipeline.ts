import { epochNowMs, nowMs, untraced, warnOfBug } from '@acme/core';
import { Recorder, rollupTimeNs } from '@acme/processor';
import { FORMAT_VERSION, type Point, type StoreWriter, VERSION_TAG } from '@acme/schema';
import type { Flushable } from '../exit/flushable.ts';
import { flushAtExit, watchSignals } from '../exit/flushables.ts';
import type { Settings } from '../settings/settings.ts';
import { within } from '../timers.ts';
import { PointQueue } from './point-queue.ts';
import { RuntimeMeter } from './runtime-meter.ts';
import { hasSpooledPoints, openWriters } from './stores.ts';
import { WindowClock } from './window-clock.ts';
import { listenToWorkers, type WorkerInbox } from './worker-relay.ts';

/** Samples wait for the window's end, to share its request to the store, unless there are this many. */
const MAX_WAITING_SAMPLES = 1000;
/** A window this late belongs to a thread whose event loop does not turn, such as a synchronous script's. */
const OVERDUE_MS = 5000;
/** An open request's queries wait this long for its route and tags. */
const OPEN_SCOPE_WAIT_MS = 5000;

/** Takes what the recorder has counted to the stores. Until there is something, it opens and starts nothing. */
export class Pipeline implements Flushable {
  readonly recorder: Recorder;
  isDirty = false;
  readonly #tags: Point['tags'];
  readonly #clock: WindowClock;
  #open: { writers: StoreWriter[]; queue: PointQueue; release: () => void } | undefined;
  #meter: RuntimeMeter | undefined;
  #inbox: WorkerInbox | undefined;
  #isNewProcess = true;
  #isClosed = false;
  #samples: Point[] = [];
  #countedDrops = 0;
  #runningFlushes = 0;

  /** `onTraffic` is called at the end of each window that had a request or job. */
  constructor(
    private readonly settings: Settings,
    private readonly onTraffic?: () => void,
  ) {
    const { service, env, host, version, rules, intervalMs } = settings;
    this.#tags = { service, env, host, [VERSION_TAG]: version };
    this.#clock = new WindowClock(intervalMs, (endEpochMs) => {
      // A flush has just closed a window. An idle one now could come too late for an exit to send it.
      if (this.#runningFlushes > 0 && !this.isDirty) return;
      this.#closeWindow(endEpochMs, OPEN_SCOPE_WAIT_MS);
      void this.#open?.queue.drain();
    });
    this.recorder = new Recorder({
      commonTags: this.#tags,
      rules,
      samplesPerSecond: settings.samplesPerSecond,
      onActivity: (atMs) => this.#onActivity(atMs),
      // A signal can follow the response before the request is recorded.
      onFirstRequest: watchSignals,
      onSample: (points) => this.#addSample(points),
    });
  }

  /** Also delivers the points of this process's workers, and those that an earlier process has spooled. */
  serveProcess(): void {
    this.#inbox = listenToWorkers(this.settings, (points) => {
      this.open();
      this.isDirty = true;
      this.#send(points);
    });
    if (hasSpooledPoints(this.settings)) this.open();
  }

  open(): void {
    if (this.#open || this.#isClosed) return;
    const writers = untraced(() => openWriters(this.settings));
    this.#open = { writers, queue: new PointQueue(writers), release: flushAtExit(this) };
    this.isDirty = true;
  }

  async flush(timeoutMs: number): Promise<void> {
    this.#inbox?.collect();
    if (!this.#open) return;
    const { queue, writers } = this.#open;
    const endsAtMs = nowMs() + timeoutMs;
    const flushWriters = () =>
      Promise.all(writers.map((writer) => writer.flush(Math.max(0, endsAtMs - nowMs()))));
    this.#runningFlushes += 1;
    await untraced(async () => {
      this.#closeWindow(epochNowMs(), 0);
      this.isDirty = false;
      await within(timeoutMs, queue.drain());
      queue.drainSync();
      await flushWriters();
      if (this.#writeLateDrops(writers)) await flushWriters();
    }).finally(() => {
      this.#runningFlushes -= 1;
    });
  }

  flushSync(): void {
    this.#inbox?.collect();
    if (!this.#open) return;
    const { queue, writers } = this.#open;
    untraced(() => {
      if (this.isDirty) this.#closeWindow(epochNowMs(), 0);
      queue.drainSync();
      for (const writer of writers) writer.flushSync();
      if (this.#writeLateDrops(writers)) for (const writer of writers) writer.flushSync();
    });
  }

  /** Flush first. */
  close(): void {
    this.flushSync();
    this.#isClosed = true;
    this.#inbox?.close();
    this.#inbox = undefined;
    this.#clock.stop();
    this.#open?.release();
    for (const writer of this.#open?.writers ?? []) writer.close();
    this.#open = undefined;
  }

  #onActivity(atMs: number): void {
    this.isDirty = true;
    if (atMs < this.#clock.dueMs + OVERDUE_MS && this.#meter) return;
    if (this.#isClosed) return;
    untraced(() => {
      this.open();
      if (this.#meter) this.flushSync();
      this.#meter ??= new RuntimeMeter();
      this.#clock.restart();
    });
  }

  #addSample(points: readonly Point[]): void {
    if (this.#samples.push(...points) < MAX_WAITING_SAMPLES) return;
    this.#send(this.#samples);
    this.#samples = [];
  }

  #send(points: readonly Point[]): void {
    this.#open?.queue.addPoints(points);
    untraced(() => void this.#open?.queue.drain());
  }

  #takeDrops(writers: readonly StoreWriter[]): number {
    const dropped =
      writers.reduce((sum, writer) => sum + writer.stats().pointsDropped, 0) - this.#countedDrops;
    this.#countedDrops += dropped;
    return dropped;
  }

  /** Counts what a flush itself has lost, since no window may follow. Returns whether there was anything. */
  #writeLateDrops(writers: readonly StoreWriter[]): boolean {
    const fields = { points_dropped: this.#takeDrops(writers) };
    if (fields.points_dropped === 0) return false;
    const timeNs = rollupTimeNs(epochNowMs());
    for (const writer of writers)
      writer.write([{ measurement: 'runtime', tags: this.#tags, fields, timeNs }]);
    return true;
  }

  #closeWindow(endEpochMs: number, openScopeWaitMs: number): void {
    if (!this.#open || !this.#meter) return;
    const { queue, writers } = this.#open;
    try {
      this.recorder.settleOpenScopes(openScopeWaitMs);
      const timeNs = rollupTimeNs(endEpochMs);
      const series = this.recorder.takePendingSeries();
      const runtime = this.#meter.take(writers, this.#takeDrops(writers), this.recorder.takeLoopDelays());
      const points = this.#samples;
      this.#samples = [];
      if (runtime) points.push({ measurement: 'runtime', tags: this.#tags, fields: runtime, timeNs });
      if (this.#isNewProcess) {
        const fields = { version: this.settings.version, format: FORMAT_VERSION };
        points.push({ measurement: 'starts', tags: this.#tags, fields, timeNs });
        this.#isNewProcess = false;
      }
      // Samples first, so that a finding never names a request that is not there yet.
      queue.addPoints(points);
      queue.addSeries(series, timeNs);
      if (series.some(({ measurement }) => measurement === 'requests_total' || measurement === 'jobs'))
        this.onTraffic?.();
    } catch (error) {
      warnOfBug('closing a window', error);
    }
  }
}
