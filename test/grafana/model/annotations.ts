import type { Row } from '../../support/influx-http.ts';
import type { AnnotationTarget } from '../files.ts';

export interface Marker {
  timeMs: unknown;
  title: unknown;
  text: unknown;
  tags: unknown[];
}

/**
 * Grafana heads its table with a column for each field of each series, but fills a row from one series only.
 * So a name that matches a field also matches columns that are empty in every row.
 */
export function toMarkers(target: AnnotationTarget, rows: Row[]): Marker[] {
  const grouping = target.query.split(' GROUP BY ').at(-1) ?? '';
  const tags = [...grouping.matchAll(/"([\w.]+)"/g)].map(([, tag = '']) => tag).sort();
  const fields = Object.keys(rows[0] ?? {}).filter((name) => name !== 'time' && !tags.includes(name));
  const series = new Set(rows.map((row) => tags.map((tag) => `${tag}: ${row[tag]}`).join(', ')));
  const headings = [
    ...tags,
    ...[...series].flatMap((labels) => fields.map((field) => `starts.${field} { ${labels} }`)),
  ];
  const isTag = (heading = ''): boolean => heading.includes(target.tagsColumn);
  const textAt = headings.findLastIndex((heading) => !isTag(heading) && heading.includes(target.textColumn));
  return rows
    .filter((row) => fields.every((field) => row[field] !== null))
    .map((row) => {
      const cells = [...tags, ...fields].map((name) => row[name]);
      return {
        timeMs: Date.parse(String(row.time)),
        title: cells[headings.indexOf(target.titleColumn)],
        text: cells[textAt],
        tags: cells.filter((_, index) => isTag(headings[index])),
      };
    });
}
