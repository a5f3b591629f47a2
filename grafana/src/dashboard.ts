import { COMMON_TAGS, VERSION_TAG } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import {
  type AnnotationQuery,
  AnnotationQueryBuilder,
  type Dashboard,
  DashboardBuilder,
  DashboardCursorSync,
  DashboardLinkBuilder,
  type Panel,
  RowBuilder,
  type VariableModel,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { DATA_SOURCE, influxTarget } from './data-source.ts';
import { matchesVariable, mergedFields } from './influxql.ts';
import { NAVIGATION, TITLES, uidOf, urlOf, type View } from './links.ts';
import { sourceVariables } from './variables.ts';

interface Section {
  /** Without one, the panels have no heading. */
  readonly title?: string;
  /** Its queries run only when someone opens it. */
  readonly collapsed?: boolean;
  readonly panels: readonly Builder<Panel>[];
}

interface DashboardDefinition {
  readonly description: string;
  /** Besides service, env and host. */
  readonly variables?: readonly Builder<VariableModel>[];
  readonly sections: readonly Section[];
}

/** The SDK's default hides links and annotation switches in a menu. */
function inPlainSight<T extends { placement?: unknown }>(builder: Builder<T>): Builder<T> {
  return { build: () => ({ ...builder.build(), placement: undefined }) };
}

function versionMarkers(): Builder<AnnotationQuery> {
  const conditions = ['$timeFilter', ...COMMON_TAGS.map(matchesVariable)].join(' AND ');
  // By the minute, so that a cluster's workers make one marker. Annotations are given no `$__interval`.
  const starts = `SELECT ${mergedFields('starts')('version')} AS "version" FROM "starts" WHERE ${conditions} GROUP BY time(1m), "service", "env", "${VERSION_TAG}" fill(none)`;
  // Without the version's tag, which the names below would match too.
  const query = `SELECT "version" FROM (${starts}) GROUP BY "service", "env"`;
  return new AnnotationQueryBuilder()
    .name('Versions')
    .datasource(DATA_SOURCE)
    .iconColor('purple')
    .target(
      influxTarget({
        refId: 'Anno',
        query,
        fromAnnotations: true,
        titleColumn: 'env',
        textColumn: 'service',
        // Not the text: with several series, Grafana looks for that in a column that its rows lack.
        tagsColumn: 'version',
      }),
    );
}

function addSections(builder: DashboardBuilder, sections: readonly Section[]): void {
  let lastId = 0;
  for (const { title, collapsed = false, panels } of sections) {
    const row = new RowBuilder(title ?? '').id(++lastId).collapsed(collapsed);
    const numbered = panels.map((panel) => {
      const id = ++lastId;
      return { build: (): Panel => ({ ...panel.build(), id, datasource: DATA_SOURCE }) };
    });
    if (collapsed) for (const panel of numbered) row.withPanel(panel);
    if (title) builder.withRow(row);
    if (!collapsed) for (const panel of numbered) builder.withPanel(panel);
  }
}

export function dashboard(
  view: View,
  { description, variables = [], sections }: DashboardDefinition,
): Dashboard {
  // The Request view reads samples: its range is short, and does not follow the reader to other views or back.
  const showsRollups = view !== 'request';
  const builder = new DashboardBuilder(TITLES[view])
    .uid(uidOf(view))
    .description(description)
    .tags(['acme-otel'])
    .tooltip(DashboardCursorSync.Crosshair)
    .time({ from: showsRollups ? 'now-1h' : 'now-15m', to: 'now' })
    .refresh(showsRollups ? '1m' : '')
    .variables([...sourceVariables(), ...variables]);
  for (const [target, title] of NAVIGATION) {
    if (target === view) continue;
    const link = new DashboardLinkBuilder(title).icon('dashboard').url(urlOf(target));
    builder.link(inPlainSight(link.keepTime(showsRollups && target !== 'request')));
  }
  if (showsRollups) builder.annotation(inPlainSight(versionMarkers()));
  addSections(builder, sections);
  return builder.build();
}
