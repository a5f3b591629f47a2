import { MEASUREMENTS, type SampleQuery, type SampleRow } from '@acme/schema';
import { ROOT_KINDS } from '../format/format.ts';
import type { Layout, Stream } from '../format/layout.ts';
import { MergedFields, skipPoint } from '../format/merged-fields.ts';
import { PEAK_SLOT_MS, peaksInRange } from '../format/peaks.ts';
import { type PointKey, PointPage, pagesInRange } from '../format/point-pages.ts';
import type { Decoding } from '../format/selection.ts';
import { hashOf } from '../format/texts.ts';
import { matches, type Snapshot, select } from './snapshot.ts';

const OF_REQUEST = `INDEXED BY points_by_request WHERE request_hash = ? AND stream = ?
  AND slot_ms >= ? AND slot_ms < ? ORDER BY slot_ms DESC`;
const AT_KEY = 'WHERE stream = ? AND slot_ms = ? AND series = ? AND offset_ns = ?';

interface Candidate {
  readonly stream: Stream;
  /** For all its fields. */
  readonly decoding: Decoding;
  readonly key: PointKey;
  readonly durationMs: number;
}

type Order = (a: Candidate, b: Candidate) => number;

const newest: Order = (a, b) => b.key[0] - a.key[0] || b.key[2] - a.key[2];
const slowest: Order = (a, b) => b.durationMs - a.durationMs || newest(a, b);

export function readSamples(snapshot: Snapshot, query: SampleQuery): Promise<SampleRow[]> {
  return query.limit >= 1 ? new SampleSearch(snapshot, query).run() : Promise.resolve([]);
}

class SampleSearch {
  readonly #snapshot: Snapshot;
  readonly #query: SampleQuery;
  readonly #order: Order;
  readonly #allFields = select('spans', Object.keys(MEASUREMENTS.spans.fields));
  readonly #wantedSeries = new Map<number, boolean>();
  /** In order, and no more than the limit. */
  #best: Candidate[] = [];

  constructor(snapshot: Snapshot, query: SampleQuery) {
    this.#snapshot = snapshot;
    this.#query = query;
    this.#order = query.order === 'newest' ? newest : slowest;
  }

  async run(): Promise<SampleRow[]> {
    const { connection } = this.#snapshot;
    const { range, requestId, where } = this.#query;
    const kinds = where?.kind === undefined ? undefined : [where.kind].flat();
    for (const layout of this.#snapshot.layoutsOf('spans').reverse()) {
      for (const stream of layout.streams) {
        const holdsRoots = stream === layout.streams[0];
        if (kinds && !kinds.some((kind) => ROOT_KINDS.includes(kind) === holdsRoots)) continue;
        if (requestId !== undefined) {
          const parameters = [hashOf(requestId), stream.id, range.fromMs, range.toMs];
          await this.#search(layout, stream, [new PointPage(connection, OF_REQUEST, parameters)]);
        } else if (holdsRoots && layout.format === 2) await this.#searchByPeaks(layout, stream);
        else await this.#search(layout, stream, pagesInRange(connection, stream, range, 'newest'));
      }
    }
    const rows: SampleRow[] = [];
    for (const candidate of this.#best) {
      rows.push(this.#readRow(candidate));
      if (this.#snapshot.shouldPause) await this.#snapshot.pause();
    }
    return rows;
  }

  /** The last of the best, once there are enough. */
  get #toBeat(): Candidate | undefined {
    return this.#best[Math.floor(this.#query.limit) - 1];
  }

  #isWanted(series: number): boolean {
    const wanted =
      this.#wantedSeries.get(series) ?? matches(this.#snapshot.tagsOf(series), this.#query.where);
    this.#wantedSeries.set(series, wanted);
    return wanted;
  }

  /** Reads the most promising slots first, and stops at one that cannot hold anything better. */
  async #searchByPeaks(layout: Layout, stream: Stream): Promise<void> {
    const snapshot = this.#snapshot;
    const { range, order } = this.#query;
    const slots = new Map<number, { fromMs: number; series: number[]; peakMs: number }>();
    for (const peaks of peaksInRange(snapshot.connection, range)) {
      for (const [fromMs, series, durationUs] of peaks) {
        // A peak can outlast its points and their tags.
        if (snapshot.textOf(series) === '' || !this.#isWanted(series)) continue;
        const slot = slots.get(fromMs) ?? { fromMs, series: [], peakMs: 0 };
        slot.series.push(series);
        slot.peakMs = Math.max(slot.peakMs, (durationUs + 1) / 1000);
        slots.set(fromMs, slot);
      }
      if (snapshot.shouldPause) await snapshot.pause();
    }
    const ranked = [...slots.values()].reverse();
    if (order === 'slowest') ranked.sort((a, b) => b.peakMs - a.peakMs);
    for (const { fromMs, series, peakMs } of ranked) {
      const toMs = fromMs + PEAK_SLOT_MS;
      const toBeat = this.#toBeat;
      if (toBeat && (order === 'slowest' ? peakMs < toBeat.durationMs : toMs <= toBeat.key[0])) return;
      const part = { fromMs: Math.max(fromMs, range.fromMs), toMs: Math.min(toMs, range.toMs) };
      await this.#search(layout, stream, pagesInRange(snapshot.connection, stream, part, 'newest', series));
    }
  }

  /** Takes pages with the newest first. */
  async #search(layout: Layout, stream: Stream, pages: Iterable<PointPage>): Promise<void> {
    const { range, requestId, limit } = this.#query;
    const selection = select(
      'spans',
      requestId === undefined ? ['duration_ms'] : ['duration_ms', 'request_id'],
    );
    const ranking = selection.decodingOf(layout);
    const decoding = this.#allFields.decodingOf(layout);
    for (const page of pages) {
      const toBeat = this.#toBeat;
      while (page.next()) {
        if (!this.#isWanted(page.series) || page.timeMs < range.fromMs) {
          skipPoint(page.fields, ranking);
          continue;
        }
        const fields = new MergedFields(selection);
        fields.add(page.fields, ranking, page.timeMs, page.restNs);
        const { duration_ms, request_id } = fields.values(this.#snapshot.textOf);
        // Two ids can have one hash.
        if (request_id !== requestId) continue;
        const key: PointKey = [page.slotMs, page.series, page.offsetNs];
        const candidate = { stream, decoding, key, durationMs: Number(duration_ms) };
        if (!toBeat || this.#order(candidate, toBeat) < 0) this.#best.push(candidate);
      }
      this.#best = this.#best.sort(this.#order).slice(0, limit);
      if (this.#snapshot.shouldPause) await this.#snapshot.pause();
      if (this.#order === newest && page.slotMs < (this.#toBeat?.key[0] ?? 0)) return;
    }
  }

  #readRow({ stream, decoding, key }: Candidate): SampleRow {
    const { connection, textOf } = this.#snapshot;
    const [timeMs, series] = key;
    const fields = new MergedFields(this.#allFields);
    fields.add(new PointPage(connection, AT_KEY, [stream.id, ...key]).fields, decoding, timeMs, 0);
    const { kind = '', location = '', service = '', env = '', host = '' } = this.#snapshot.tagsOf(series);
    // The schema names the fields, which the compiler cannot follow through a record.
    return { ...fields.values(textOf), timeMs, kind, location, service, env, host } as SampleRow;
  }
}
