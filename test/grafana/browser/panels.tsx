import {
  cacheFieldDisplayNames,
  FieldColorModeId,
  getFieldDisplayValues,
  PanelPlugin,
  type PanelPluginMeta,
  type PanelProps,
} from '@grafana/data';
import { setPluginImportUtils } from '@grafana/runtime';
import { BigValue, BigValueTextMode, TimeSeries, useTheme2 } from '@grafana/ui';
import { TableNG } from '@grafana/ui/unstable';
import type { ComponentType, ReactNode } from 'react';
import { fieldOption } from './registries.ts';

function Note({ children }: { children: ReactNode }): ReactNode {
  return (
    <div style={{ display: 'grid', placeItems: 'center', height: '100%', opacity: 0.7 }}>{children}</div>
  );
}

function NoData({ fieldConfig }: PanelProps): ReactNode {
  return <Note>{fieldConfig.defaults.noValue ?? 'No data'}</Note>;
}

function Table(props: PanelProps): ReactNode {
  const { data, options, width, height } = props;
  const [frame] = data.series;
  if (!frame?.fields.length) return <NoData {...props} />;
  cacheFieldDisplayNames(data.series);
  return (
    <TableNG
      {...{ width, height, data: frame, structureRev: data.structureRev }}
      noHeader={options.showHeader === false}
      initialSortBy={options.sortBy}
      cellHeight={options.cellHeight}
      maxRowHeight={options.maxRowHeight}
    />
  );
}

function Stat({ data, options, width, height, fieldConfig, replaceVariables }: PanelProps): ReactNode {
  const theme = useTheme2();
  const { reduceOptions, colorMode, graphMode, textMode } = options;
  const values = getFieldDisplayValues({
    data: data.series,
    fieldConfig,
    reduceOptions,
    replaceVariables,
    theme,
  });
  // A single value goes without its name, which the panel's title says.
  const isAlone = values.length === 1 && textMode === BigValueTextMode.Auto;
  return (
    <div style={{ display: 'flex' }}>
      {values.map(({ display }) => (
        <BigValue
          key={display.title}
          {...{ theme, height, colorMode, graphMode, value: display, count: values.length }}
          width={width / values.length}
          textMode={isAlone ? BigValueTextMode.Value : textMode}
        />
      ))}
    </div>
  );
}

function Chart(props: PanelProps): ReactNode {
  const { data, options, width, height, timeRange, timeZone } = props;
  if (data.series.length === 0) return <NoData {...props} />;
  return (
    <TimeSeries
      {...{ width, height, timeRange, timeZone, options }}
      frames={data.series}
      structureRev={data.structureRev}
      legend={options.legend}
    />
  );
}

function Heatmap(): ReactNode {
  return <Note>Grafana's libraries have no heatmap.</Note>;
}

const TABLE_OPTIONS = {
  ...{ align: 'auto', cellOptions: { type: 'auto' }, inspect: false },
  ...{ width: undefined, minWidth: undefined, wrapText: undefined, 'hideFrom.viz': undefined },
};
const GRAPH_OPTIONS = {
  ...{ drawStyle: 'line', lineWidth: 1, fillOpacity: 0, showPoints: 'auto', pointSize: 5 },
  ...{
    stacking: { mode: 'none' },
    barAlignment: 0,
    barWidthFactor: 0.6,
    axisSoftMax: undefined,
    hideFrom: undefined,
  },
};

function plugin(id: string, view: ComponentType<PanelProps>, custom: object = {}): [string, PanelPlugin] {
  const palette = { color: { defaultValue: { mode: FieldColorModeId.PaletteClassic } } };
  const made = new PanelPlugin(view).useFieldConfig({
    standardOptions: custom === GRAPH_OPTIONS ? palette : {},
    useCustomConfig(builder) {
      for (const [path, defaultValue] of Object.entries(custom)) {
        builder.addCustomEditor(fieldOption(path, { defaultValue }));
      }
    },
  });
  made.meta = { id, name: id, info: { version: '' } } as PanelPluginMeta;
  return [id, made];
}

/** Grafana's panels are in its app. These put the libraries' table, number and chart in their place. */
export function providePanels(): void {
  const plugins = new Map([
    plugin('table', Table, TABLE_OPTIONS),
    plugin('stat', Stat),
    plugin('timeseries', Chart, GRAPH_OPTIONS),
    // The libraries have no bar chart either, so its data is drawn as a table.
    plugin('barchart', Table, { fillOpacity: 80, lineWidth: 1 }),
    plugin('heatmap', Heatmap),
  ]);
  setPluginImportUtils({
    getPanelPluginFromCache: (id) => plugins.get(id),
    importPanelPlugin: (id) => Promise.reject(new Error(`The tests cannot draw a panel of type "${id}".`)),
  });
}
