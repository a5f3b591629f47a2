import { shareApi } from '../shared-api.ts';

export { InfluxDBSpanExporter } from '../app-sdk/influxdb-span-exporter.ts';
export { PerformanceSpanProcessor } from '../app-sdk/performance-span-processor.ts';
export type { Monitor } from '../monitor.ts';
export type { InfluxOptions, Options } from '../settings/settings.ts';
export { start } from '../start.ts';

shareApi();
