import { findingKind } from '@acme/findings';
import type { Figures, Side, SideFinding } from './side.ts';

/** One object of the file, which says where it is when a value is not what a report has there. */
class Entry {
  readonly #values: Readonly<Record<string, unknown>>;
  readonly #path: string;

  constructor(value: unknown, path: string) {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) {
      throw new Error(`${path.slice(0, -1) || 'it'} is not an object`);
    }
    this.#values = { ...value };
    this.#path = path;
  }

  has(key: string): boolean {
    return this.#values[key] !== undefined && this.#values[key] !== null;
  }

  isTrue(key: string): boolean {
    return this.#values[key] === true;
  }

  text(key: string): string {
    const value = this.#values[key];
    return typeof value === 'string' ? value : this.#refuse(key, 'text');
  }

  number(key: string): number {
    const value = this.#values[key];
    return typeof value === 'number' && value >= 0 && value <= Number.MAX_SAFE_INTEGER
      ? value
      : this.#refuse(key, 'a number from 0');
  }

  count(key: string): number {
    const value = this.number(key);
    return Number.isInteger(value) ? value : this.#refuse(key, 'a whole number');
  }

  counts(key: string): Record<string, number> {
    const entry = new Entry(this.#values[key], `${this.#path}${key}.`);
    return Object.fromEntries(Object.keys(entry.#values).map((name) => [name, entry.count(name)]));
  }

  list(key: string): Entry[] {
    const value = this.#values[key];
    if (!Array.isArray(value)) return this.#refuse(key, 'a list');
    return value.map((item, index) => new Entry(item, `${this.#path}${key}[${index}].`));
  }

  #refuse(key: string, expected: string): never {
    throw new Error(`${this.#path}${key} is not ${expected}`);
  }
}

function readFigures(row: Entry): Figures {
  const percentile = (key: string): number | null => (row.has(key) ? row.number(key) : null);
  return {
    location: row.text('location'),
    count: row.count('count'),
    errors: row.count('errors'),
    queryCount: row.count('queryCount'),
    totalMs: row.number('totalMs'),
    ...{ p50: percentile('p50'), p90: percentile('p90'), p95: percentile('p95'), p99: percentile('p99') },
    histogram: row.has('histogram') ? row.counts('histogram') : undefined,
  };
}

function readPlace(row: Entry): { location: string; callSite: string } {
  return { location: row.text('location'), callSite: row.text('callSite') };
}

function readQuery(
  row: Entry,
): Pick<SideFinding, 'location' | 'callSite' | 'fingerprint' | 'sql' | 'count' | 'totalMs'> {
  const totals = { count: row.count('count'), totalMs: row.number('totalMs') };
  return { ...readPlace(row), fingerprint: row.text('fingerprint'), sql: row.text('sql'), ...totals };
}

function readFinding(row: Entry): SideFinding[] {
  const kind = findingKind(row.text('kind'))?.kind;
  if (!kind) return [];
  const subject = row.has('subject') ? row.text('subject') : '';
  const runs = { maxRepeats: row.count('maxRepeats'), identical: row.isTrue('identical') };
  return [{ kind, ...readQuery(row), subject, ...runs, fix: row.text('fix') }];
}

/** Reads what `report --json` of any release wrote. Throws an error that says what is wrong with other text. */
export function parseSavedReport(name: string, json: string): Side {
  const report = new Entry(JSON.parse(json), '');
  const laterList = (key: string): Entry[] => (report.has(key) ? report.list(key) : []);
  return {
    name,
    isFormatOne: !report.has('errors'),
    routes: report.list('routes').map(readFigures),
    jobs: report.list('jobs').map(readFigures),
    queries: report.list('queries').map((row) => ({
      ...readQuery(row),
      operation: row.text('operation'),
      table: row.text('table'),
      errors: row.count('errors'),
    })),
    findings: report.list('findings').flatMap(readFinding),
    operations: laterList('operations').map((row) => ({
      ...readPlace(row),
      kind: row.text('kind'),
      operation: row.text('operation'),
      totalMs: row.number('totalMs'),
    })),
    errors: laterList('errors').map((row) => ({
      ...readPlace(row),
      errorType: row.text('errorType'),
      count: row.count('count'),
    })),
  };
}
