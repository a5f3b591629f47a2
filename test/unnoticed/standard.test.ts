import { expect, onTestFinished, test } from 'vitest';
import { type AppOptions, runApp } from '../support/app.ts';
import { startOtlpReceiver } from '../support/otlp-receiver.ts';
import { fixture } from './fixture.ts';

async function forward(env: AppOptions['env']) {
  const otlp = await startOtlpReceiver();
  onTestFinished(otlp.stop);
  const { stderr } = await runApp(fixture('exports-spans.cjs'), {
    env: {
      ACME_OTEL_QUIET: '1',
      OTEL_EXPORTER_OTLP_ENDPOINT: otlp.url,
      OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: '',
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_EXPORTER_OTLP_TIMEOUT: '0',
      ...env,
    },
  });
  return { stderr, spans: otlp.spans() };
}

test('failed spans have the names and attributes that the conventions ask for', async () => {
  const { stderr, spans } = await forward({ OTEL_METRICS_EXPORTER: 'none', OTEL_LOG_LEVEL: '' });
  expect(stderr).toBe('');
  const failedCall = { name: 'HTTP', attributes: { 'http.request.method': '_OTHER', 'error.type': '503' } };
  expect(spans.filter(({ name }) => name === 'HTTP')).toMatchObject([failedCall, failedCall]);
  expect(spans.find(({ name }) => name.startsWith('INSERT')).attributes).toMatchObject({
    'db.system.name': 'sqlite',
    'db.response.status_code': 'SQLITE_CONSTRAINT_NOTNULL',
  });
});

test('a length limit cuts SQL after it is masked', async () => {
  const { spans } = await forward({ OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT: '43' });
  const { attributes } = spans.find(({ name }) => name.startsWith('INSERT'));
  expect(attributes['db.query.text']).toBe('INSERT INTO books (title) VALUES (nullif(?,');
});

test('each variable that is not obeyed is named once, without its value, and has its default', async () => {
  const unobeyed = {
    OTEL_TRACES_SAMPLER: 'secret_always_off',
    OTEL_TRACES_SAMPLER_ARG: '-1',
    OTEL_TRACES_EXPORTER: 'zipkin',
    OTEL_PROPAGATORS: 'xray',
    OTEL_METRICS_EXPORTER: 'otlp',
    OTEL_EXPORTER_OTLP_LOGS_HEADERS: 'key=secret',
    OTEL_EXPORTER_OTLP_COMPRESSION: 'zstd',
    OTEL_BSP_MAX_QUEUE_SIZE: 'many',
    OTEL_CONFIG_FILE: 'secret.yaml',
    OTEL_LOG_LEVEL: 'debug',
  };
  const { stderr, spans } = await forward(unobeyed);
  const named = [...stderr.matchAll(/does not obey (.*?):/g)].flatMap(([, names = '']) => names.split(', '));
  expect(named.sort()).toEqual(Object.keys(unobeyed).sort());
  expect(stderr).not.toContain('secret');
  expect(new Set(spans.filter(({ name }) => name === 'HTTP').map(({ traceId }) => traceId)).size).toBe(1);
});
