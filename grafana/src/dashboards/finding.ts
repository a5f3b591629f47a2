import { VERSION_TAG } from '@acme/schema';
import { TextBoxVariableBuilder, VariableHide } from '@grafana/grafana-foundation-sdk/dashboard';
import { dashboard } from '../dashboard.ts';
import { isOneOf, matchesVariable, points, ratio, rollup, rollupHaving } from '../influxql.ts';
import { findingLink, TO_ROUTE } from '../links.ts';
import * as column from '../panels/columns.ts';
import { CALLER_A_LINE, CLAUSE_A_LINE, ifEmpty, LINE_BREAKS, words } from '../panels/mappings.ts';
import { details, table } from '../panels/table.ts';
import { dropTime, MERGE, pick, timeAs } from '../panels/transformations.ts';
import { exampleColumns, exampleFields, exampleTime } from '../parts/example.ts';
import { ABOUT, BY_FINDING } from '../parts/findings.ts';
import { findingsTrend } from '../parts/findings-trend.ts';
import { FIX_KEY, FIXES } from '../parts/fix.ts';
import { KINDS, kindColumn, OCCURRED } from '../parts/kinds.ts';
import { statementsTable } from '../parts/statements.ts';

const CHOSEN = { from: 'findings', filters: BY_FINDING, where: [OCCURRED], groupBy: BY_FINDING } as const;
const NOT_FOUND = 'Not seen in this time range. Widen it, or click a row under Findings.';
const REPEAT_KINDS = KINDS.filter(({ isRepeat }) => isRepeat).map(({ kind }) => kind);
const COST = column.durationBar('total', 'Time spent');
const SEEN = column.count('seen', 'Seen');
const REPEATS = column.number('repeats', 'Repeats', 'prefix:×', 0);

/** Points from before format 2 do not say when they were seen, so their own time stands in. */
function timeOfOlderPoint(selector: 'first' | 'last'): string {
  const where = [OCCURRED, `"${VERSION_TAG}" = ''`];
  return points({ ...CHOSEN, where, columns: (read) => ({ [selector]: `${selector}(${read('count')})` }) });
}

/** Older points do not say whether runs were identical, so they do not count against it. */
const IDENTICAL = rollup({
  ...CHOSEN,
  where: [OCCURRED, `"${VERSION_TAG}" != ''`, isOneOf<'findings'>('kind', REPEAT_KINDS)],
  missingIsZero: true,
  columns: (read) => ({ of_newer: ratio(read('runs.identical'), read('count')) }),
});
/** `of_all` is there for when that query has no rows, and so no column. */
const PICK_IDENTICAL = pick('identical', 'max', ['of_all', 'of_newer']);

const summary = table({
  title: 'Finding',
  description:
    'All of it is within the time range. "Identical" is the share of times that every repeat had the same values.',
  whenEmpty: NOT_FOUND,
  queries: [
    rollup({
      ...CHOSEN,
      columns: (read) => ({
        seen: read('count'),
        repeats: read('max_repeats'),
        of_all: ratio(read('runs.identical'), read('count')),
        total: read('sum_ms'),
        first_ms: read('seen.first_ms'),
        last_ms: read('seen.last_ms'),
        ...exampleFields(read),
      }),
    }),
    rollup({ ...CHOSEN, columns: exampleTime }),
    timeOfOlderPoint('first'),
    timeOfOlderPoint('last'),
    IDENTICAL,
  ],
  combine: [
    dropTime('A'),
    ...timeAs('older_first_ms', 'C'),
    ...timeAs('older_last_ms', 'D'),
    dropTime('E'),
    MERGE,
    PICK_IDENTICAL,
    pick('first_seen', 'min', ['first_ms', 'older_first_ms']),
    pick('last_seen', 'max', ['last_ms', 'older_last_ms']),
  ],
  columns: [
    kindColumn('kind'),
    column.longText(column.text('location', 'Location', { link: TO_ROUTE })),
    SEEN,
    REPEATS,
    column.mapped(column.share('identical', 'Identical'), [words({ 0: 'No', 1: 'Yes' }), ifEmpty('–')]),
    COST,
    column.time('First seen', 'first_seen'),
    column.time('Last seen', 'last_seen'),
    ...exampleColumns(),
    column.hidden(column.time('Example from')),
  ],
  orderBy: COST,
  height: 4,
});

const fix = details({
  title: 'Fix',
  description: 'What usually mends a finding like this one.',
  whenEmpty: '–',
  queries: [
    rollup({
      ...CHOSEN,
      columns: (read) => ({
        hint: read('finding.hint'),
        of_all: ratio(read('runs.identical'), read('count')),
        sql: read('sql'),
      }),
    }),
    IDENTICAL,
  ],
  combine: [dropTime(), MERGE, PICK_IDENTICAL, ...FIX_KEY],
  columns: [column.mapped(column.copyable(column.wholeText('fix', 'Fix'), false), FIXES)],
  height: 3,
});

const about = details({
  title: 'Query or call',
  description: 'Values are masked. Point at the text for a button that opens it for copying.',
  whenEmpty: '–',
  queries: [
    rollup({ ...CHOSEN, columns: (read) => ({ subject: read('finding.subject'), sql: read('sql') }) }),
  ],
  combine: ABOUT,
  columns: [column.mapped(column.wholeText('about', 'Query or call'), [CLAUSE_A_LINE])],
  height: 9,
});

const code = details({
  title: 'In the code',
  description: 'The line to change, and the lines that lead to it, innermost first.',
  whenEmpty: 'No line is known.',
  queries: [
    rollup({
      ...CHOSEN,
      columns: (read) => ({ call_site: read('call_site'), callers: read('code.callers') }),
    }),
  ],
  columns: [
    column.wholeText('call_site', 'Call site'),
    column.mapped(column.wholeText('callers', 'Called from'), [CALLER_A_LINE]),
  ],
  height: 8,
});

/** All from one point, so that an index that has since been created goes with the plan that lacked it. */
const NEWEST_PLAN = `${points({
  from: 'findings',
  filters: BY_FINDING,
  columns: (read) => ({ note: read('plan.note'), index: read('plan.index'), plan: read('plan.text') }),
})} ORDER BY time DESC LIMIT 1`;

const advice = details({
  title: 'Why it is slow',
  description: 'From the newest plan. Nothing is created for you.',
  whenEmpty: 'No plan. A slow query gets one when ACME_OTEL_EXPLAIN is on.',
  queries: [NEWEST_PLAN],
  columns: [column.wholeText('note', 'Where the time goes'), column.wholeText('index', 'Index to create')],
  height: 4,
});

const plan = details({
  title: 'Plan',
  description: 'The newest plan, with its values masked. ◀ marks the costly step.',
  whenEmpty: '–',
  queries: [NEWEST_PLAN],
  columns: [column.mapped(column.wholeText('plan', 'Plan', 'json-view'), [LINE_BREAKS])],
  height: 7,
});

const loops = table({
  title: 'Loops under the same line',
  description: 'They run in the same requests, and one change at that line often mends them all.',
  whenEmpty: 'This finding stands alone.',
  queries: [
    rollupHaving(`${matchesVariable('loop')} AND "loop" != ''`, {
      ...CHOSEN,
      filters: ['location'],
      columns: (read) => ({
        subject: read('finding.subject'),
        sql: read('sql'),
        call_site: read('call_site'),
        loop: read('code.loop'),
        under: read('code.loop'),
        seen: read('count'),
        repeats: read('max_repeats'),
        total: read('sum_ms'),
      }),
    }),
  ],
  combine: ABOUT,
  columns: [
    column.sql(
      'about',
      'Query or call',
      findingLink({ kind: 'kind', fingerprint: 'fingerprint', loop: 'loop' }),
    ),
    column.CALL_SITE,
    column.callSite('under', 'All run under'),
    SEEN,
    REPEATS,
    COST,
    ...[...BY_FINDING, 'loop'].map((name) => column.hidden(column.text(name, `Its ${name}`))),
  ],
  orderBy: COST,
  height: 11,
});

const everywhere = statementsTable({
  title: 'Where this query runs',
  description: 'All its calls, whether or not they were part of a finding.',
  filters: ['fingerprint'],
  height: 7,
  orderBy: column.TOTAL,
});

export const finding = dashboard('finding', {
  description: 'One finding: its fix, its line and callers, and its plan.',
  variables: [...BY_FINDING, 'loop'].map((name) =>
    new TextBoxVariableBuilder(name).hide(VariableHide.HideVariable).defaultValue(''),
  ),
  sections: [
    { panels: [summary, fix, code, about, advice, plan] },
    { title: 'Around it', panels: [loops, findingsTrend(BY_FINDING), everywhere] },
  ],
});
