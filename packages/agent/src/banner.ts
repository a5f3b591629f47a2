import { createHash } from 'node:crypto';
import { relative } from 'node:path';
import { announce } from '@acme/core';
import { watchForLateVariables } from './settings/late-variables.ts';
import type { LoadedSettings } from './settings/load-settings.ts';
import type { Settings } from './settings/settings.ts';

/** Child processes inherit it, so that a cluster of sixteen says each thing once. */
const ALREADY_SAID = '_ACME_OTEL_SAID';

function whereDataGoes({ service, influx, directory, otlpEndpoint }: Settings): string {
  const nearby = relative('', directory);
  const folder = nearby === '' || nearby.startsWith('..') ? directory : nearby;
  const store = influx
    ? `InfluxDB at ${influx.url} (bucket ${influx.bucket})`
    : `the embedded store in ${folder}`;
  const spans = otlpEndpoint ? `, and sending spans to ${otlpEndpoint}` : '';
  const look = influx ? 'Grafana, "npx acme-otel dashboard"' : '"npx acme-otel dashboard"';
  return `Recording ${service} to ${store}${spans}. Look at it with ${look} or "npx acme-otel report".`;
}

/** Prints a line for each wrong setting, and unless `quiet` is set, one that says where data goes. Settings that come too late get theirs then. */
export function printBanner({ settings, problems, variables }: LoadedSettings): void {
  if (settings.disabled) return;
  const lines = problems.map((problem) => `${problem} It is ignored.`);
  if (!settings.quiet) lines.push(whereDataGoes(settings));
  const digest = createHash('sha256').update(lines.join()).digest('hex').slice(0, 8);
  if (process.env[ALREADY_SAID] === digest) return;
  process.env[ALREADY_SAID] = digest;
  for (const line of lines) announce(line);
  watchForLateVariables(variables);
}
