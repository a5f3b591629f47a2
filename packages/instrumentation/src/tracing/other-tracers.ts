// Teams try us beside the monitor that they have. Its headers stay its own, and its reports are not the app's calls.
import Module from 'node:module';
import { activeContext, isUntraced, untraced } from '@acme/core';
import { context } from '@opentelemetry/api';
import { callMethod, isFunction, property } from '../drivers/untyped.ts';
import { filesLoaded, type LoadedFile, onFileLoaded } from '../loading/module-hook.ts';
import { areGlobalsForeign } from './globals.ts';

const REPORTING_AGENT = /apm-agent-nodejs\/|NewRelic-NodeAgent\/|OTel-OTLP-Exporter/;
const SENTRY_PATH = /\/api\/\d+\/envelope\//;

const VENDOR_PACKAGES = new Set(['dd-trace', 'elastic-apm-node', 'newrelic', '@sentry/core']);

let isVendorLoaded = false;
let elastic: unknown;
let datadogStorage: unknown;

export function watchForOtherTracers(): void {
  const note = ({ folder, file, exports }: LoadedFile): void => {
    if (!VENDOR_PACKAGES.has(folder)) return;
    isVendorLoaded = true;
    if (folder === 'elastic-apm-node' && file === 'index.js') elastic = exports;
    if (file === 'packages/datadog-core/index.js') datadogStorage = exports;
  };
  onFileLoaded(note);
  filesLoaded().forEach(note);
}

function sentry(): unknown {
  const versions = property(globalThis, '__SENTRY__');
  return versions && property(versions, String(property(versions, 'version')));
}

function isSentryRunning(): boolean {
  const scope = property(sentry(), 'defaultCurrentScope');
  return Boolean(scope && callMethod(callMethod(scope, 'getClient'), 'getDsn'));
}

/** Where dd-trace marks the work that it must not trace. */
const datadogContext = (): unknown => datadogStorage && callMethod(datadogStorage, 'storage', 'legacy');

/** One that is loaded but switched off does not count. */
export function isVendorTracerRunning(): boolean {
  return Boolean(
    property(property(globalThis, '_ddtrace'), '_tracingInitialized') ||
      property(property(Reflect.get(Module, '_cache'), '__NR_cache'), 'agent') ||
      (elastic && callMethod(elastic, 'isStarted') && property(property(elastic, '_conf'), 'active')) ||
      isSentryRunning(),
  );
}

/** Whether a request is another tracer's, to its own collector. */
export function isTracersReport(path: string, header: (name: string) => unknown): boolean {
  const hasOwnSdk = areGlobalsForeign();
  if (!hasOwnSdk && !isVendorLoaded && !isVendorTracerRunning()) return false;
  return (
    (hasOwnSdk && isUntraced(context.active())) ||
    property(callMethod(datadogContext(), 'getStore'), 'noop') === true ||
    (header('datadog-meta-lang') ?? header('dd-client-library-language')) !== undefined ||
    REPORTING_AGENT.test(String(header('user-agent'))) ||
    SENTRY_PATH.test(path)
  );
}

type Around = (run: () => void) => void;

const hiddenFromSdk: Around = (run) => (areGlobalsForeign() ? context.with(activeContext(), run) : run());

const hiddenFromDatadog: Around = (run) => {
  const storage = datadogContext();
  if (isFunction(property(storage, 'run'))) callMethod(storage, 'run', { noop: true }, run);
  else run();
};

const hiddenFromSentry: Around = (run) => {
  const scopes = property(sentry(), 'acs');
  if (isFunction(property(scopes, 'withScope'))) {
    callMethod(scopes, 'withScope', (scope: unknown) => {
      callMethod(scope, 'setSDKProcessingMetadata', { __SENTRY_SUPPRESS_TRACING__: true });
      run();
    });
  } else run();
};

/** Runs work of our own, and whatever it starts, so that it shows neither in our records nor in another tracer's. */
export function unseenByTracers<Result>(fn: () => Result): Result;
export function unseenByTracers(fn: () => unknown): unknown {
  let result: unknown;
  const run = (): void => {
    result = fn();
  };
  untraced(() => hiddenFromSdk(() => hiddenFromDatadog(() => hiddenFromSentry(run))));
  return result;
}
