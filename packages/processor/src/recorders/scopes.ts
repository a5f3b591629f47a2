import { lineThatThrew } from '@acme/call-sites';
import { CappedSet, isStep, type JobSpan, LIMITS, type RequestSpan, type Scope } from '@acme/core';
import { NONE } from '@acme/schema';
import type { Work } from '../open-scope.ts';
import type { Series } from '../rollups/series.ts';
import type { Group, SeriesTable } from '../rollups/series-table.ts';

/** Adds requests, jobs and their errors to their series. */
export class ScopeRecorder {
  readonly #errorTypes = new CappedSet('error types', LIMITS.errorTypes);
  readonly #errorLines = new CappedSet('lines that threw', LIMITS.errorLines);
  readonly #queues = new CappedSet('queues', LIMITS.queues);

  constructor(private readonly table: SeriesTable) {}

  add(group: Group, scope: Scope, work: readonly Work[]): void {
    const { table } = this;
    if (scope.kind === 'job') {
      const queue = this.#queues.admit(scope.queue);
      countJob(table.obtain(group, 'jobs', queue, { queue }), scope);
    } else {
      countRequest(table.obtain(group, 'requests'), scope);
      countRequest(table.obtain(table.totals, 'requests_total'), scope);
    }
    if (!scope.errorType) return;
    const type = this.#errorTypes.admit(scope.errorType);
    scope.thrownAt ||= lineThatThrew(scope.error) || lineOfFailedStep(scope.errorType, work);
    const line = this.#errorLines.admit(scope.thrownAt || NONE);
    const { values } = table.obtain(group, 'errors', `${type} ${line}`, {
      error_type: type,
      'code.call_site': line,
    });
    values.count++;
    if (scope.isSampled) values.request_id = scope.id;
  }
}

/** The error of a query that is returned without `await` has no line of the app in its stack. */
function lineOfFailedStep(errorType: string, work: readonly Work[]): string {
  // A plain Error could have come from anywhere.
  if (errorType === 'Error') return '';
  return work.filter(isStep).findLast((step) => step.errorType === errorType)?.origin.callSite ?? '';
}

function countTimes(series: Series, scope: Scope): void {
  series.time(scope.durationMs);
  series.values.db_ms += scope.dbMs;
  series.values.view_ms += scope.viewMs;
  series.values['time.pool_wait_ms'] += scope.poolWaitMs;
  series.values['time.http_ms'] += scope.httpMs;
  series.values['time.cache_ms'] += scope.cacheMs;
  series.values.query_count += scope.queryCount;
}

function countJob(series: Series, job: JobSpan): void {
  countTimes(series, job);
  if (job.errorType) series.values.errors++;
}

function countRequest(series: Series, request: RequestSpan): void {
  const { values } = series;
  if (request.stream) {
    values.streams++;
    return;
  }
  countTimes(series, request);
  const { status = 0 } = request;
  if (request.failed && !request.aborted && status < 500) values['status.failed_below_500']++;
  if (request.aborted) values.aborted++;
  else if (status >= 500) values.status_5xx++;
  else if (status >= 400) values.status_4xx++;
  else if (status >= 300) values.status_3xx++;
  else if (status >= 200) values.status_2xx++;
}
