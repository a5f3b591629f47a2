import {
  type DataQueryRequest,
  type DataQueryResponse,
  DataSourceApi,
  type DataSourceInstanceSettings,
  LoadingState,
  type MetricFindValue,
  toDataFrame,
} from '@grafana/data';
import { setDataSourceSrv, setRunRequest, setTemplateSrv, toDataQueryResponse } from '@grafana/runtime';
import { sceneGraph } from '@grafana/scenes';
import type { DataQuery } from '@grafana/schema';
import { from, map } from 'rxjs';
import type { QueryRequest, SentQuery } from './contract.ts';

type Request = DataQueryRequest<DataQuery & Partial<SentQuery>>;

/** These two are the server's to fill in. */
const MACROS = { __interval: { value: '$__interval' }, __interval_ms: { value: '$__interval_ms' } };

export function toServerRequest({ range, intervalMs, scopedVars, targets }: Request): QueryRequest {
  const asker = scopedVars.__sceneObject?.value.valueOf();
  return {
    fromMs: range.from.valueOf(),
    toMs: range.to.valueOf(),
    intervalMs,
    queries: targets.map(({ refId, query, resultFormat, alias }) => ({
      ...{ refId, resultFormat, alias },
      query: sceneGraph.interpolate(asker, query, { ...scopedVars, ...MACROS }),
    })),
  };
}

/** The browser's half of the InfluxDB data source, which is part of Grafana's app and not on npm. */
class InfluxSource extends DataSourceApi {
  override interval = '1m';

  async query(request: Request): Promise<DataQueryResponse> {
    const body = JSON.stringify(toServerRequest(request));
    const data = await (await fetch('/api/ds/query', { method: 'POST', body })).json();
    return toDataQueryResponse({ data }, request.targets);
  }

  override async metricFindQuery(query: string, request: Request): Promise<MetricFindValue[]> {
    const { data, errors } = await this.query({ ...request, targets: [{ refId: 'A', query }] });
    if (errors?.[0]) throw new Error(errors[0].message);
    return [...new Set<string>(data.flatMap((frame) => frame.fields[0].values))].map((text) => ({ text }));
  }

  async testDatasource(): Promise<never> {
    throw new Error('No dashboard asks for this.');
  }
}

export function provideDataSource(): void {
  const settings = { uid: 'acme-otel-influxdb', type: 'influxdb', meta: {} } as DataSourceInstanceSettings;
  const source = new InfluxSource(settings);
  setDataSourceSrv({
    get: async () => source,
    getList: () => [settings],
    getInstanceSettings: () => settings,
    reload: () => {},
    registerRuntimeDataSource: () => {},
  });
  setRunRequest((api, request) =>
    from(api.query(request)).pipe(
      map(({ data, errors }) => ({
        state: errors?.length ? LoadingState.Error : LoadingState.Done,
        series: data.map(toDataFrame),
        timeRange: request.range,
        errors,
        request,
      })),
    ),
  );
  // Scenes fills in the variables. This is the service that it replaced.
  setTemplateSrv({
    getVariables: () => [],
    replace: (text = '') => text,
    containsTemplate: () => false,
    updateTimeRange: () => {},
    ...{ getAdhocFilters: () => [] },
  });
}
