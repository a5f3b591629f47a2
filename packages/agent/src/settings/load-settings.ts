import { dirname, join, resolve } from 'node:path';
import { findAppRoot } from './app-package.ts';
import { findConfigFile, readConfigFile } from './config-file.ts';
import { readInflux, readOtlpEndpoint, readPropagateTo } from './destinations.ts';
import { readEvents } from './events.ts';
import { readIdentity } from './identity.ts';
import { packageNames, routeTemplates } from './names.ts';
import { flag, isRecord, milliseconds, rate, text } from './parsers.ts';
import { readRules } from './rules.ts';
import type { Options, Settings } from './settings.ts';
import { Sources } from './sources.ts';

export interface LoadedSettings {
  /** A setting that is wrong has its default here. */
  readonly settings: Settings;
  /** One line for each setting that is wrong. None holds a secret. */
  readonly problems: string[];
}

/** `options` win over the environment, and the environment over the config file. */
export function loadSettings(options: Options = {}): LoadedSettings {
  if (!isRecord(options)) throw new TypeError('The options must be an object, such as { service: "shop" }.');
  const sources = new Sources({ where: 'in the options', values: { ...options } }, process.env);
  const appRoot = findAppRoot();
  const named = sources.variable('ACME_OTEL_CONFIG', text);
  const configFile = named ? resolve(named) : findConfigFile([process.cwd(), appRoot]);
  const file = configFile && readConfigFile(configFile);
  if (typeof file === 'string') sources.problems.push(file);
  else sources.file = file;

  const { influx, composeStack } = readInflux(sources);
  const givenDirectory = sources.read(['directory'], 'ACME_OTEL_DIR', text);
  const isFromFile = givenDirectory !== undefined && !options.directory && !process.env.ACME_OTEL_DIR;
  const directory = resolve(
    isFromFile && configFile ? dirname(configFile) : '',
    givenDirectory ?? '.acme-otel',
  );
  const settings: Settings = {
    ...readIdentity(sources, appRoot),
    disabled: sources.read(['disabled'], 'OTEL_SDK_DISABLED', flag) ?? false,
    appRoot,
    configFile,
    influx,
    composeStack,
    directory,
    spoolDirectory: join(directory, 'spool'),
    intervalMs:
      sources.read(['intervalMs'], 'ACME_OTEL_INTERVAL_MS', milliseconds(50)) ?? (influx ? 60_000 : 5000),
    otlpEndpoint: readOtlpEndpoint(sources),
    appPackages: sources.read(['appPackages'], 'ACME_OTEL_APP_PACKAGES', packageNames) ?? [],
    routes: sources.read(['routes'], 'ACME_OTEL_ROUTES', routeTemplates) ?? [],
    explain: sources.read(['explain'], 'ACME_OTEL_EXPLAIN', flag) ?? false,
    propagateTo: readPropagateTo(sources),
    samplesPerSecond: sources.read(['samplesPerSecond'], 'ACME_OTEL_SAMPLES_PER_SECOND', rate) ?? 5,
    quiet: sources.read(['quiet'], 'ACME_OTEL_QUIET', flag) ?? false,
    rules: readRules(sources),
    events: readEvents(sources),
  };
  sources.reportUnknown();
  return { settings, problems: sources.problems };
}

/** For code that sets the monitor up: there, a wrong setting is an error. */
export function requireSettings(options: Options | undefined): Settings {
  const { settings, problems } = loadSettings(options);
  if (problems.length > 0) throw new Error(`[acme-otel] ${problems.join(' ')}`);
  return settings;
}
