import { CappedSet, epochNowMs, type Finding, LIMITS, type Plan } from '@acme/core';
import { OTHER } from '@acme/schema';
import type { Series } from '../rollups/series.ts';
import type { Group, SeriesTable } from '../rollups/series-table.ts';

/** Adds findings to their series. They have a limit of their own, so they keep their SQL beyond that on queries. */
export class FindingRecorder {
  readonly #fingerprints = new CappedSet('distinct findings', LIMITS.findings);

  constructor(private readonly table: SeriesTable) {}

  seriesOf(group: Group, { kind, statement, subject, origin }: Finding): Series {
    const fingerprint = this.#fingerprints.admit(
      statement?.fingerprint ?? hash(`${subject} ${origin.callSite}`),
    );
    return this.table.obtain(group, 'findings', `${kind} ${fingerprint}`, { kind, fingerprint });
  }

  add(series: Series, finding: Finding, costMs: number, loop = '', sampledId = ''): void {
    const { values } = series;
    values.count++;
    values.sum_ms += costMs;
    values.max_repeats = Math.max(values.max_repeats, finding.repeats);
    values.request_id = sampledId || values.request_id;
    const isMixed = series.tags.fingerprint === OTHER;
    values.sql = isMixed ? OTHER : (finding.statement?.sql ?? '');
    series.details ??= {};
    const { details } = series;
    details['seen.last_ms'] = epochNowMs();
    details['seen.first_ms'] ??= details['seen.last_ms'];
    if (isMixed) return;
    series.noteOrigin(finding.origin);
    details['finding.subject'] = finding.subject;
    details['finding.hint'] = finding.hint;
    if (loop) details['code.loop'] = loop;
    if (finding.identical) details['runs.identical'] = (details['runs.identical'] ?? 0) + 1;
  }

  attachPlan(series: Series, { text, note, index }: Plan): void {
    if (series.tags.fingerprint === OTHER) return;
    const plan = { 'plan.text': text, 'plan.note': note, 'plan.index': index };
    this.table.touch(series).lasting = text ? { ...plan, 'finding.hint': 'planned' } : plan;
  }
}

/** 64-bit FNV-1a, in hex. */
function hash(text: string): string {
  let value = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) value = BigInt.asUintN(64, (value ^ BigInt(byte)) * 0x100000001b3n);
  return value.toString(16).padStart(16, '0');
}
