const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-proto');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { PgInstrumentation } = require('@opentelemetry/instrumentation-pg');
const { NodeSDK, tracing } = require('@opentelemetry/sdk-node');

const exporter = new OTLPTraceExporter({ url: `${process.env.SINK_URL}/v1/traces` });
const batches = new tracing.BatchSpanProcessor(exporter);
const routes = process.env.NO_FASTIFY ? [] : new (require('@fastify/otel').FastifyOtelInstrumentation)();
new NodeSDK({
  autoDetectResources: false,
  metricReaders: [],
  logRecordProcessors: [],
  spanProcessors: [batches],
  instrumentations: [
    new HttpInstrumentation(),
    new PgInstrumentation({ ignoreConnectSpans: Boolean(process.env.NO_CONNECT_SPANS) }),
    routes,
  ],
}).start();

globalThis.attachMonitor = (app) => app.register(routes.plugin());
globalThis.flushMonitor = () => batches.forceFlush().then(() => exporter.forceFlush());
