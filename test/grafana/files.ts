import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../support/paths.ts';

export interface Target {
  refId: string;
  query: string;
  resultFormat?: 'table' | 'time_series';
  alias?: string;
}

export type AnnotationTarget = Target & Record<'titleColumn' | 'textColumn' | 'tagsColumn', string>;

export interface Panel {
  id: number;
  type: string;
  title: string;
  description?: string;
  datasource: { uid: string };
  gridPos: { x: number; y: number; w: number; h: number };
  targets: Target[];
  maxDataPoints?: number;
  options?: { sortBy?: { displayName: string }[] };
  fieldConfig?: {
    overrides?: { matcher: { options: string }; properties: { id: string; value: unknown }[] }[];
  };
  panels?: Panel[];
}

export interface Dashboard {
  uid: string;
  panels: Panel[];
  links: { url: string; placement?: string }[];
  templating: { list: { name: string; type: string; query: string; allValue?: string }[] };
  annotations: { list?: { target: AnnotationTarget }[] };
}

export interface AlertRule {
  uid: string;
  title: string;
  isPaused: boolean;
  condition: string;
  dashboardUid: string;
  panelId: number;
  data: {
    refId: string;
    datasourceUid: string;
    relativeTimeRange?: { from: number };
    model: {
      type?: string;
      query?: string;
      expression?: string;
      conditions?: { evaluator: { params: number[] } }[];
    };
  }[];
}

export function readGrafanaFile(path: string): string {
  return readFileSync(join(ROOT, 'grafana', path), 'utf8');
}

/** The committed dashboards, by the name of their file. */
export const DASHBOARDS: Record<string, Dashboard> = Object.fromEntries(
  readdirSync(join(ROOT, 'grafana/dashboards')).map((file) => [
    file.replace('.json', ''),
    JSON.parse(readGrafanaFile(`dashboards/${file}`)),
  ]),
);

export const ALERT_RULES: AlertRule[] = parse(readGrafanaFile('provisioning/alerting/acme-otel.yml'))
  .groups[0].rules;

export function panelsOf(dashboard: Dashboard): Panel[] {
  return dashboard.panels.flatMap((panel) => (panel.type === 'row' ? (panel.panels ?? []) : [panel]));
}

export function isTable(panel: Panel): boolean {
  return panel.targets[0]?.resultFormat === 'table';
}

/** What the panel's overrides set a property to, by column. */
export function overridesOf(panel: Panel, property: string): Map<string, unknown> {
  return new Map(
    (panel.fieldConfig?.overrides ?? []).flatMap(({ matcher, properties }) =>
      properties.filter(({ id }) => id === property).map(({ value }) => [matcher.options, value] as const),
    ),
  );
}

/** The address that each linked column leads to, with its variables not yet filled in. */
export function linksOf(panel: Panel): Map<string, string> {
  return new Map(
    [...overridesOf(panel, 'links')].map(([name, links]) => [name, Array.isArray(links) ? links[0].url : '']),
  );
}
