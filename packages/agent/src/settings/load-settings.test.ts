import { afterEach, expect, test, vi } from 'vitest';
import { loadSettings } from './load-settings.ts';

afterEach(() => vi.unstubAllEnvs());

function loadWith(environment: Record<string, string>) {
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  return loadSettings();
}

test('with nothing set, every host gets trace headers and no query is explained', () => {
  expect(loadSettings().settings).toMatchObject({
    appPackages: [],
    routes: [],
    explain: false,
    propagateTo: undefined,
    samplesPerSecond: 5,
    quiet: false,
  });
});

test.each([
  [{ ACME_OTEL_APP_PACKAGES: 'core, "@shop/*"' }, { appPackages: ['core', /^@shop\/.*$/s] }],
  [{ ACME_OTEL_ROUTES: '/books/:id, /files/*\r' }, { routes: ['/books/:id', '/files/*'] }],
  [{ ACME_OTEL_EXPLAIN: 'on' }, { explain: true }],
  [{ ACME_OTEL_PROPAGATE_TO: 'API:8080,*.lan,[::1]' }, { propagateTo: ['api:8080', /^.*\.lan$/s, '[::1]'] }],
  [{ ACME_OTEL_PROPAGATE_TO: 'api', OTEL_PROPAGATORS: 'None' }, { propagateTo: [] }],
  [{ ACME_OTEL_SAMPLES_PER_SECOND: '0' }, { samplesPerSecond: 0 }],
  [{ ACME_OTEL_SAMPLES_PER_SECOND: '.25' }, { samplesPerSecond: 0.25 }],
])('%j is read', (environment, expected) => {
  const { settings, problems } = loadWith(environment);
  expect(problems).toEqual([]);
  expect(settings).toMatchObject(expected);
});

test.each([
  ['ACME_OTEL_APP_PACKAGES', 'core,node_modules/shop', /package names.*entry 2/],
  ['ACME_OTEL_APP_PACKAGES', '@shop', /such as shop-core or @shop\/\*/],
  ['ACME_OTEL_ROUTES', 'GET /books/:id', /start with \//],
  ['ACME_OTEL_PROPAGATE_TO', 'https://user:s3cret@api', /no scheme or path/],
  ['ACME_OTEL_SAMPLES_PER_SECOND', '-1', /0 or more/],
  ['ACME_OTEL_SAMPLES_PER_SECOND', '0,5', /such as 5 or 0.5/],
])('%s=%s is refused', (name, value, message) => {
  const { problems } = loadWith({ [name]: value });
  expect(problems).toEqual([expect.stringMatching(message)]);
  expect(problems[0]).toContain(name);
  expect(problems[0]).not.toContain('s3cret');
});
