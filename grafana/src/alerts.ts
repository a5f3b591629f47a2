import type { FieldOf } from '@acme/schema';
import type { Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { findings } from './dashboards/findings.ts';
import { overview } from './dashboards/overview.ts';
import { DATA_SOURCE } from './data-source.ts';
import { percentile } from './histogram.ts';
import { isOneOf, mergedFields, quotedList, type Read, ratio } from './influxql.ts';
import { errorShare } from './parts/error-share.ts';
import { KINDS, OCCURRED } from './parts/kinds.ts';

const P95_LIMIT_MS = 1000;
const ERROR_RATE_LIMIT = 0.05;
/** With fewer, one request would decide. */
const MIN_REQUESTS = 20;
const TRAFFIC_WINDOW_MINUTES = 5;
const NEW_FOR_MINUTES = 15;
const UNSEEN_FOR_MINUTES = 24 * 60;

/** Written without `$`, which some Grafana versions expand here as an environment variable. */
const SOURCE = '{{ .Labels.service }} ({{ .Labels.env }})';

function queryStep(refId: string, minutes: number, query: string): object {
  return {
    refId,
    datasourceUid: DATA_SOURCE.uid,
    relativeTimeRange: { from: minutes * 60, to: 0 },
    model: { refId, rawQuery: true, resultFormat: 'time_series', intervalMs: 60_000, query },
  };
}

function expressionStep(refId: string, model: object): object {
  return { refId, datasourceUid: '__expr__', model: { refId, ...model } };
}

function lastValueStep(refId: string, expression: string): object {
  return expressionStep(refId, { type: 'reduce', expression, reducer: 'last', settings: { mode: 'dropNN' } });
}

function trafficAbove(limit: number, value: (read: Read<FieldOf<'requests_total'>>) => string): object[] {
  const read = mergedFields('requests_total');
  const groups = `GROUP BY ${quotedList(['service', 'env'])}`;
  const totals = `SELECT ${value(read)} AS "value", ${read('count')} AS "seen" FROM "requests_total" WHERE $timeFilter ${groups} fill(0)`;
  return [
    queryStep(
      'A',
      TRAFFIC_WINDOW_MINUTES,
      `SELECT "value" FROM (${totals}) WHERE "seen" >= ${MIN_REQUESTS} ${groups}`,
    ),
    lastValueStep('B', 'A'),
    expressionStep('C', {
      type: 'threshold',
      expression: 'B',
      conditions: [{ evaluator: { type: 'gt', params: [limit] } }],
    }),
  ];
}

function findingsStep(refId: string, minutes: number, kind: string): object {
  // Not `$timeFilter`: when Grafana sends two queries together, both get the first one's range.
  const where = `time > now() - ${minutes}m AND ${isOneOf<'findings'>('kind', [kind])} AND ${OCCURRED}`;
  const groups = quotedList(['service', 'env', 'location', 'fingerprint']);
  const count = mergedFields('findings')('count');
  return queryStep(
    refId,
    minutes,
    `SELECT ${count} AS "value" FROM "findings" WHERE ${where} GROUP BY ${groups}`,
  );
}

interface Rule {
  readonly uid: string;
  readonly title: string;
  readonly summary: string;
  readonly for: string;
  /** A rule that is added starts so, or an upgrade would page someone who has not asked for it. */
  readonly isPaused: boolean;
  readonly severity: 'warning' | 'critical';
  readonly shownOn: readonly [Dashboard, panelTitle: string];
  readonly data: readonly object[];
}

function rule({ summary, severity, shownOn: [dashboard, panelTitle], data, ...rest }: Rule): object {
  const panelId = dashboard.panels?.find(({ title }) => title === panelTitle)?.id;
  return {
    ...rest,
    condition: 'C',
    // No rows means no traffic or no findings.
    noDataState: 'OK',
    execErrState: 'Error',
    labels: { severity },
    dashboardUid: dashboard.uid,
    panelId,
    annotations: { summary, __dashboardUid__: dashboard.uid, __panelId__: String(panelId) },
    data,
  };
}

function newFindingRule({ kind, title, alerts }: (typeof KINDS)[number]): object {
  const name = title.replace(/^[A-Z](?=[a-z])/, (initial) => initial.toLowerCase());
  return rule({
    uid: `acme-otel-new-${kind.replaceAll('_', '-')}`,
    // The title is the label `alertname`, which users' silences and routes name.
    title: kind === 'n_plus_one' ? 'New N+1 query' : `New ${name}`,
    summary: `{{ .Labels.location }} in ${SOURCE} has a new ${name}, with the fingerprint {{ .Labels.fingerprint }}.`,
    for: '0s',
    isPaused: !alerts,
    severity: 'warning',
    shownOn: [findings, 'Findings'],
    // A finding is new when its recent occurrences are all that the last day has.
    data: [
      findingsStep('A', NEW_FOR_MINUTES, kind),
      lastValueStep('B', 'A'),
      findingsStep('D', UNSEEN_FOR_MINUTES, kind),
      lastValueStep('E', 'D'),
      expressionStep('C', { type: 'math', expression: '$B >= $E' }),
    ],
  });
}

const rules = [
  rule({
    uid: 'acme-otel-p95',
    title: 'p95 latency is high',
    summary: `The p95 of ${SOURCE} is above ${P95_LIMIT_MS} ms.`,
    for: '5m',
    isPaused: false,
    severity: 'warning',
    shownOn: [overview, 'Latency'],
    data: trafficAbove(P95_LIMIT_MS, (read) => percentile(read, 95)),
  }),
  rule({
    uid: 'acme-otel-error-rate',
    title: 'Error rate is high',
    summary: `More than ${ERROR_RATE_LIMIT * 100}% of the requests to ${SOURCE} end in a 5xx status.`,
    for: '5m',
    isPaused: false,
    severity: 'critical',
    shownOn: [overview, 'Errors over time'],
    data: trafficAbove(ERROR_RATE_LIMIT, (read) => ratio(read('status_5xx'), read('count'))),
  }),
  rule({
    uid: 'acme-otel-failure-rate',
    title: 'Error rate is high, with failures below status 500',
    summary: `More than ${ERROR_RATE_LIMIT * 100}% of the requests to ${SOURCE} fail.`,
    for: '5m',
    isPaused: true,
    severity: 'critical',
    shownOn: [overview, 'Errors over time'],
    data: trafficAbove(ERROR_RATE_LIMIT, errorShare),
  }),
  ...KINDS.map(newFindingRule),
];

/** The SDK's rule builder follows Grafana's HTTP API, which differs from this file format. */
export const alerts = {
  apiVersion: 1,
  groups: [{ orgId: 1, name: 'acme-otel', folder: 'Acme OTel', interval: '1m', rules }],
};
