import {
  EmbeddedScene,
  QueryVariable,
  SceneDataTransformer,
  SceneGridItem,
  SceneGridLayout,
  SceneGridRow,
  SceneQueryRunner,
  SceneTimeRange,
  type SceneVariable,
  SceneVariableSet,
  TextBoxVariable,
  VariableValueSelectors,
  VizPanel,
} from '@grafana/scenes';
import type { Dashboard, Panel, RowPanel, VariableModel } from '@grafana/schema';

function toVariable(model: VariableModel): SceneVariable {
  const { name, label, hide, current, query = '' } = model;
  if (model.type === 'textbox') return new TextBoxVariable({ name, label, hide, value: String(query) });
  const { datasource, refresh, sort, includeAll, allValue } = model;
  return new QueryVariable({
    ...{ name, label, hide, datasource, refresh, sort, includeAll, allValue },
    ...{ query: String(query), value: current?.value, text: current?.text },
    ...{ isMulti: model.multi, defaultToAll: includeAll },
  });
}

function toItem(panel: Panel, minInterval: string | undefined): SceneGridItem {
  const { title, description, options, datasource, maxDataPoints, gridPos } = panel;
  const queries = (panel.targets ?? []).map((target) => ({ ...target, refId: String(target.refId) }));
  const body = new VizPanel({
    ...{ title, description, options, key: `panel-${panel.id}`, pluginId: panel.type },
    fieldConfig: { defaults: {}, overrides: [], ...(panel.fieldConfig as object) },
    $data: new SceneDataTransformer({
      transformations: (panel.transformations ?? []).map(({ id, options, filter }) => ({
        id,
        options,
        filter,
      })),
      $data: new SceneQueryRunner({
        datasource: datasource ?? undefined,
        queries,
        maxDataPoints,
        minInterval,
      }),
    }),
  });
  return new SceneGridItem({ x: gridPos?.x, y: gridPos?.y, width: gridPos?.w, height: gridPos?.h, body });
}

function isRow(panel: Panel | RowPanel): panel is RowPanel {
  return panel.type === 'row';
}

/** What Grafana's app makes of a dashboard's JSON, with every row open. */
export function toScene(dashboard: Dashboard, minInterval: string | undefined): EmbeddedScene {
  const children = (dashboard.panels ?? []).flatMap((panel) =>
    isRow(panel)
      ? [
          new SceneGridRow({ title: panel.title, y: panel.gridPos?.y }),
          ...panel.panels.map((inner) => toItem(inner, minInterval)),
        ]
      : [toItem(panel, minInterval)],
  );
  return new EmbeddedScene({
    $timeRange: new SceneTimeRange({ ...dashboard.time, timeZone: 'utc' }),
    $variables: new SceneVariableSet({ variables: (dashboard.templating?.list ?? []).map(toVariable) }),
    controls: [new VariableValueSelectors({})],
    body: new SceneGridLayout({ children }),
  });
}
