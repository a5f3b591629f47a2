import { dirname, join, resolve } from 'node:path';
import { warn } from '@acme/core';
import { findAppRoot } from './app-package.ts';
import { findConfigFile, isTypeScript, readConfigFile } from './config-file.ts';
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
  /** The variables that are our settings, set or not. */
  readonly variables: readonly string[];
}

/**
 * `options` win over the environment, and the environment over the config file.
 * `locate` finds the store's folder where it is relative to the working directory.
 */
export function loadSettings(
  options: Options = {},
  locate: (directory: string, appRoot: string) => string = (directory) => resolve(directory),
): LoadedSettings {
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
  const directory =
    isFromFile && configFile
      ? resolve(dirname(configFile), givenDirectory)
      : locate(givenDirectory ?? '.acme-otel', appRoot);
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
  return { settings, problems: sources.problems, variables: sources.variables };
}

/** For code that sets the monitor up: there, a wrong setting is an error. */
export function requireSettings(options: Options | undefined): Settings {
  const { settings, problems } = loadSettings(options);
  // An app may compile its TypeScript config file and pass it in, so that we need not be able to load it.
  const { configFile = '' } = settings;
  const isOfFoundFile = (problem: string): boolean =>
    isTypeScript(configFile) && !process.env.ACME_OTEL_CONFIG && problem.startsWith(configFile);
  const faults = problems.filter((problem) => !isOfFoundFile(problem));
  if (faults.length > 0) throw new Error(`[acme-otel] ${faults.join(' ')}`);
  if (!options) for (const problem of problems) warn(problem, `${problem} It is ignored.`);
  return settings;
}
