import { PanelBuilder as BarChartBuilder } from '@grafana/grafana-foundation-sdk/barchart';
import {
  SortOrder,
  StackingMode,
  TooltipDisplayMode,
  VisibilityMode,
  VizOrientation,
  VizTooltipOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common';
import { TextBoxVariableBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import { dashboard } from '../dashboard.ts';
import { targets } from '../data-source.ts';
import { matchesVariable, samples } from '../influxql.ts';
import { TO_OPERATION_AT_THE_TIME, TO_QUERY_AT_THE_TIME, TO_ROUTE_AT_THE_TIME } from '../links.ts';
import { fixedColor, legend } from '../panels/chart.ts';
import * as column from '../panels/columns.ts';
import { table } from '../panels/table.ts';
import { arrange, MERGE, sortBy } from '../panels/transformations.ts';
import { IS_ROOT, STARTED, sampledRequests, spanKindIs } from '../parts/sampled-requests.ts';

const HAS_THE_ID = matchesVariable('request_id');
const IS_SQL = spanKindIs('sql');
const IS_OPERATION = spanKindIs('cache', 'http', 'view', 'custom');
const NOT_FOUND = 'No sampled request has this id in this time range. Widen the range, or pick one below.';

const summary = table({
  title: 'Request',
  description: 'There are several rows when a client used the id again, or a service passed it on.',
  whenEmpty: NOT_FOUND,
  queries: [
    samples({
      where: [HAS_THE_ID, IS_ROOT],
      columns: (read) => ({
        duration_ms: read('duration_ms'),
        status: read('status'),
        error_type: read('error_type'),
        db_ms: read('db_ms'),
        query_count: read('query_count'),
        trace_id: read('trace_id'),
      }),
      groupBy: ['location', 'service', 'host'],
    }),
  ],
  columns: [
    STARTED,
    column.text('location', 'Location', { link: TO_ROUTE_AT_THE_TIME }),
    column.text('status', 'Status', { widthPx: 70 }),
    column.text('error_type', 'Error', { widthPx: 110 }),
    column.duration('duration_ms', 'Duration'),
    column.duration('db_ms', 'Database'),
    column.count('query_count', 'Queries'),
    column.text('service', 'Service', { widthPx: 140 }),
    column.text('host', 'Host', { widthPx: 120 }),
    column.text('trace_id', 'Trace', { widthPx: 285 }),
  ],
  orderBy: STARTED,
  height: 4,
});

const BARS = [
  { name: 'Request or job', color: 'green', where: [IS_ROOT] },
  { name: 'SQL', color: 'blue', where: [IS_SQL, '"repeats" <= 1'] },
  { name: 'Repeated SQL', color: 'red', where: [IS_SQL, '"repeats" > 1'] },
  { name: 'Operation', color: 'purple', where: [IS_OPERATION] },
];

const barQueries = [
  samples({
    where: [HAS_THE_ID],
    columns: (read) => ({
      span_id: read('span_id'),
      label: read('label'),
      Start: read('offset_ms'),
      Repeats: read('repeats'),
      'Call site': read('call_site'),
    }),
  }),
  ...BARS.map(({ name, where }) =>
    samples({
      where: [HAS_THE_ID, ...where],
      columns: (read) => ({ span_id: read('span_id'), [name]: read('duration_ms') }),
    }),
  ),
];

// Each span is a bar stacked on an invisible one as long as its offset.
const waterfall = new BarChartBuilder()
  .title('Waterfall')
  .description(
    'A repeated statement is one bar: it starts with the first call and is as long as all together. Point at a bar for its repeats and call site.',
  )
  .span(24)
  .height(14)
  .targets(targets('table', barQueries))
  .transformations([
    MERGE,
    sortBy('Start', false),
    ...arrange(['label', 'Start', ...BARS.map(({ name }) => name), 'Repeats', 'Call site']),
  ])
  .unit('ms')
  .min(0)
  .xField('label')
  .xTickLabelMaxLength(48)
  .orientation(VizOrientation.Horizontal)
  .stacking(StackingMode.Normal)
  .showValue(VisibilityMode.Never)
  .barWidth(0.7)
  .legend(legend())
  .tooltip(new VizTooltipOptionsBuilder().mode(TooltipDisplayMode.Single).sort(SortOrder.None))
  .overrideByName('label', [{ id: 'unit', value: 'string' }])
  .overrideByName('Call site', [
    { id: 'unit', value: 'string' },
    { id: 'noValue', value: '–' },
  ])
  .overrideByName('Repeats', [
    { id: 'unit', value: 'prefix:×' },
    { id: 'custom.hideFrom', value: { legend: true, tooltip: false, viz: true } },
  ])
  .overrideByName('Start', [
    fixedColor('transparent'),
    { id: 'custom.fillOpacity', value: 0 },
    { id: 'custom.lineWidth', value: 0 },
    { id: 'custom.hideFrom', value: { legend: true, tooltip: false, viz: false } },
  ]);
for (const { name, color } of BARS) waterfall.overrideByName(name, [fixedColor(color)]);

const START = column.duration('offset_ms', 'Start');
const REPEATS = column.warnFrom([2, 5], column.number('repeats', 'Repeats', 'prefix:×', 0));
const DURATION = column.durationBar('duration_ms', 'Duration');
const STATUS = column.text('status', 'Status', { widthPx: 90 });

const statements = table({
  title: 'Queries',
  description:
    'In the order they began. Calls of one statement from one line of code are folded into one row.',
  whenEmpty: 'No queries.',
  queries: [
    samples({
      where: [HAS_THE_ID, IS_SQL],
      columns: (read) => ({
        offset_ms: read('offset_ms'),
        repeats: read('repeats'),
        sql: read('sql'),
        call_site: read('call_site'),
        rows: read('rows'),
        status: read('status'),
        duration_ms: read('duration_ms'),
        fingerprint: read('fingerprint'),
      }),
    }),
  ],
  columns: [
    START,
    REPEATS,
    column.sql('sql', 'SQL', TO_QUERY_AT_THE_TIME),
    column.CALL_SITE,
    column.count('rows', 'Rows'),
    STATUS,
    DURATION,
    column.FINGERPRINT,
    column.hidden(STARTED),
  ],
  orderBy: START,
  ascending: true,
  height: 13,
});

const operations = table({
  title: 'Operations',
  description: 'Cache commands, outgoing HTTP, views and custom events, in the order they began.',
  whenEmpty: 'No operations.',
  queries: [
    samples({
      where: [HAS_THE_ID, IS_OPERATION],
      groupBy: ['kind', 'location'],
      columns: (read) => ({
        offset_ms: read('offset_ms'),
        repeats: read('repeats'),
        operation: read('label'),
        call_site: read('call_site'),
        status: read('status'),
        duration_ms: read('duration_ms'),
      }),
    }),
  ],
  columns: [
    START,
    REPEATS,
    column.text('kind', 'Kind', { widthPx: 100 }),
    column.text('operation', 'Operation', { link: TO_OPERATION_AT_THE_TIME }),
    column.CALL_SITE,
    STATUS,
    DURATION,
    column.hidden(column.text('location', 'Location')),
    column.hidden(STARTED),
  ],
  orderBy: START,
  ascending: true,
  height: 6,
});

export const request = dashboard('request', {
  description: 'One sampled request or job, span by span.',
  variables: [
    new TextBoxVariableBuilder('request_id')
      .label('Request id')
      .description('As in the x-request-id header or your logs. The time range must hold its start.')
      .defaultValue(''),
  ],
  sections: [
    { panels: [summary, waterfall, statements, operations] },
    { title: 'Other requests in this time range', collapsed: true, panels: [sampledRequests('Slowest', [])] },
  ],
});
