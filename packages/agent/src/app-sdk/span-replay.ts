import { fromEpochMs, type Linked, nowMs, RECORD, type SpanRecorder } from '@acme/core';
import { kindOf } from './conventions.ts';
import { type ReadSpan, type TimedSpan, toMs } from './read-span.ts';
import { readEnd, readStart } from './span-reader.ts';

const MAX_WAITING_SPANS = 50_000;
const MAX_WAIT_MS = 300_000;
const MAX_REMEMBERED_SPANS = 10_000;

/** Feeds ended spans to a recorder. Children end first, so each waits for the request or job above it. */
export class SpanReplay {
  readonly #waitingByParent = new Map<string, { sinceMs: number; spans: TimedSpan[] }>();
  /** For queries that end after their request. */
  readonly #replayed = new Map<string, Linked | undefined>();
  #waitingCount = 0;

  constructor(private readonly recorder: SpanRecorder) {}

  add(spans: readonly TimedSpan[]): void {
    for (const span of spans) {
      const parent = span.parentSpanContext;
      if (!parent || parent.isRemote || kindOf(span) === 'job') this.#replay([span], undefined);
      else if (this.#replayed.has(parent.spanId)) this.#replay([span], this.#replayed.get(parent.spanId));
      else this.#hold(span, parent.spanId);
    }
    this.#release(nowMs() - MAX_WAIT_MS);
  }

  /** Stops waiting: spans whose parent never came count as background work. */
  releaseAll(): void {
    this.#release(Number.POSITIVE_INFINITY);
  }

  #hold(span: TimedSpan, parentId: string): void {
    const siblings = this.#waitingByParent.get(parentId);
    if (siblings) siblings.spans.push(span);
    else this.#waitingByParent.set(parentId, { sinceMs: nowMs(), spans: [span] });
    this.#waitingCount++;
  }

  #takeChildren(parentId: string): TimedSpan[] {
    const spans = this.#waitingByParent.get(parentId)?.spans ?? [];
    this.#waitingByParent.delete(parentId);
    this.#waitingCount -= spans.length;
    return spans;
  }

  #release(heldBeforeMs: number): void {
    let waitingIds: Set<string> | undefined;
    for (const [parentId, { sinceMs }] of this.#waitingByParent) {
      if (sinceMs >= heldBeforeMs && this.#waitingCount <= MAX_WAITING_SPANS) return;
      waitingIds ??= new Set([...this.#waitingByParent.values()].flatMap(({ spans }) => spans.map(idOf)));
      // A parent that is itself waiting brings its children along.
      if (!waitingIds.has(parentId)) this.#replay(this.#takeChildren(parentId), undefined);
    }
  }

  #replay(roots: readonly TimedSpan[], above: Linked | undefined): void {
    const toStart = roots.map((span) => ({ span, parent: above }));
    const toEnd: { view: ReadSpan; endMs: number }[] = [];
    const offsetMs = fromEpochMs(0);
    for (const { span, parent } of toStart) {
      const view = viewOf(span);
      const startMs = toMs(span.startTime) + offsetMs;
      readStart(this.recorder, view, parent, undefined, startMs);
      toEnd.push({ view, endMs: startMs + toMs(span.duration) });
      this.#remember(idOf(span), view[RECORD]);
      for (const child of this.#takeChildren(idOf(span))) toStart.push({ span: child, parent: view });
    }
    // An SDK's start times are whole milliseconds, so a root may seem to end just before its last child.
    const rootEnds = toEnd.splice(0, roots.length);
    toEnd.sort((a, b) => a.endMs - b.endMs);
    for (const { view, endMs } of [...toEnd, ...rootEnds]) readEnd(view, endMs);
  }

  #remember(spanId: string, link: Linked | undefined): void {
    this.#replayed.set(spanId, link);
    if (this.#replayed.size <= MAX_REMEMBERED_SPANS) return;
    for (const oldId of [...this.#replayed.keys()].slice(0, MAX_REMEMBERED_SPANS / 2))
      this.#replayed.delete(oldId);
  }
}

function idOf(span: TimedSpan): string {
  return span.spanContext().spanId;
}

/** The span itself is shared with the app's other exporters, so the link goes on a view of it. */
function viewOf(span: TimedSpan): ReadSpan & Linked {
  const { name, kind, attributes, status, events } = span;
  const ids = span.spanContext();
  return { name, kind, attributes, status, events, spanContext: () => ids };
}
