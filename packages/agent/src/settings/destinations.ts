import { COMPOSE_STACK, type InfluxConnection } from '@acme/exporter-influxdb';
import { httpUrl } from './http-url.ts';
import { hosts } from './names.ts';
import { InvalidValue, type Parser, text, token } from './parsers.ts';
import type { Settings } from './settings.ts';
import type { Sources } from './sources.ts';

const influxUrl = httpUrl(8086);
/** People paste the write URL that InfluxDB's own pages show. */
const API_PATH = /\/api\/v2(?:\/write)?$|\/api\/v3\/write_lp$|\/write$/;

const composeUrl: Parser<string | false> = (value) =>
  /^(?:off|false|no|0)$/i.test(String(value)) ? false : influxUrl(value).url;

const otlpUrl: Parser<string> = (value) => {
  const { url, username, password } = httpUrl(4318)(value);
  if (username || password)
    throw new InvalidValue('must hold no credentials: put them in OTEL_EXPORTER_OTLP_HEADERS');
  return url;
};

export function readInflux(sources: Sources): Pick<Settings, 'influx' | 'composeStack'> {
  const read = (key: string, parse: Parser<string>): string | undefined =>
    sources.read(['influx', key], `INFLUX_${key.toUpperCase()}`, parse);
  const address = sources.read(['influx', 'url'], 'INFLUX_URL', influxUrl);
  const inUrl = (name: string): string | undefined => address?.parameters.get(name) || undefined;
  const givenToken = read('token', token);
  const username = read('username', text) ?? address?.username ?? inUrl('u');
  const password = read('password', text) ?? address?.password ?? inUrl('p');
  const account: Omit<InfluxConnection, 'url'> = {
    org: read('org', text) ?? inUrl('org') ?? COMPOSE_STACK.org,
    bucket: read('bucket', text) ?? inUrl('bucket') ?? inUrl('db') ?? COMPOSE_STACK.bucket,
    token: givenToken ?? (username ? undefined : (password ?? COMPOSE_STACK.token)),
    username,
    password,
  };
  const compose = sources.read(['composeUrl'], 'ACME_OTEL_COMPOSE_URL', composeUrl) ?? COMPOSE_STACK.url;
  return {
    influx: address && { ...account, url: address.url.replace(API_PATH, '') },
    composeStack: address || !compose ? undefined : { ...account, url: compose },
  };
}

export function readOtlpEndpoint(sources: Sources): string | undefined {
  const tracesUrl: Parser<string> = (value) => `${otlpUrl(value).replace(/\/v1\/traces$/, '')}/v1/traces`;
  const general = sources.variable('OTEL_EXPORTER_OTLP_ENDPOINT', tracesUrl);
  const inEnvironment = sources.variable('OTEL_EXPORTER_OTLP_TRACES_ENDPOINT', otlpUrl) ?? general;
  const endpoint = sources.read(['otlpEndpoint'], undefined, tracesUrl, inEnvironment);
  return sources.variable('OTEL_TRACES_EXPORTER', text)?.toLowerCase() === 'none' ? undefined : endpoint;
}

export function readPropagateTo(sources: Sources): Settings['propagateTo'] {
  const named = sources.read(['propagateTo'], 'ACME_OTEL_PROPAGATE_TO', hosts);
  return sources.variable('OTEL_PROPAGATORS', text)?.toLowerCase() === 'none' ? [] : named;
}
