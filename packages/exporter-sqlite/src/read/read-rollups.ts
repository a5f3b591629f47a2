import type { FieldOf, Measurement, RollupQuery, RollupRow, TagOf } from '@acme/schema';
import { MergedFields, skipPoint } from '../format/merged-fields.ts';
import { pagesInRange } from '../format/point-pages.ts';
import { matches, type Snapshot, select } from './snapshot.ts';

interface Group {
  readonly tags: Record<string, string>;
  readonly steps: Map<number, MergedFields>;
}

export async function readRollups<M extends Measurement, F extends FieldOf<M>, T extends TagOf<M>>(
  snapshot: Snapshot,
  { measurement, range, fields, where, groupBy = [], stepMs }: RollupQuery<M, F, T>,
): Promise<RollupRow<M, F, T>[]> {
  const selection = select(measurement, fields);
  const groups = new Map<string, Group>();
  /** `null` for a series that the filter leaves out. */
  const groupsBySeries = new Map<number, Group | null>();

  const findGroup = (series: number): Group | null => {
    const seriesTags = snapshot.tagsOf(series);
    let group: Group | null = null;
    if (matches(seriesTags, where)) {
      const tags = Object.fromEntries(groupBy.map((name) => [name, seriesTags[name] ?? '']));
      const key = JSON.stringify(tags);
      group = groups.get(key) ?? { tags, steps: new Map() };
      groups.set(key, group);
    }
    groupsBySeries.set(series, group);
    return group;
  };

  const streams = snapshot.layoutsOf(measurement).flatMap((layout) => {
    const decoding = selection.decodingOf(layout);
    return layout.streams.map((stream) => ({ stream, decoding }));
  });
  for (const { stream, decoding } of streams) {
    for (const page of pagesInRange(snapshot.connection, stream, range, 'oldest')) {
      while (page.next()) {
        let group = groupsBySeries.get(page.series);
        if (group === undefined) {
          group = findGroup(page.series);
          if (snapshot.shouldPause) await snapshot.pause();
        }
        if (group === null || page.timeMs < range.fromMs || page.timeMs >= range.toMs) {
          skipPoint(page.fields, decoding);
          continue;
        }
        const step = stepMs ? Math.floor(page.timeMs / stepMs) : 0;
        let merged = group.steps.get(step);
        if (!merged) {
          merged = new MergedFields(selection);
          group.steps.set(step, merged);
        }
        merged.add(page.fields, decoding, page.timeMs, page.restNs);
      }
      if (snapshot.shouldPause) await snapshot.pause();
    }
  }

  const rows: RollupRow<M, F, T>[] = [];
  for (const [, { tags, steps }] of [...groups].sort(([a], [b]) => (a < b ? -1 : 1))) {
    for (const [step, merged] of steps) {
      const timeMs = stepMs ? step * stepMs : range.fromMs;
      // The names come from the query, which the compiler cannot follow through a record.
      rows.push({ timeMs, tags: { ...tags }, fields: merged.values(snapshot.textOf) } as RollupRow<M, F, T>);
      if (snapshot.shouldPause) await snapshot.pause();
    }
  }
  return rows.sort((a, b) => a.timeMs - b.timeMs);
}
