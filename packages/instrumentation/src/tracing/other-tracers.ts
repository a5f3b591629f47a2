// Teams try us beside the monitor that they have. Its headers stay its own, and its reports are not the app's calls.
import Module from 'node:module';
import { isUntraced } from '@acme/core';
import { context } from '@opentelemetry/api';
import { callMethod, property } from '../drivers/untyped.ts';
import { filesLoaded, type LoadedFile, onFileLoaded } from '../loading/module-hook.ts';
import { areGlobalsForeign } from './globals.ts';

const REPORTING_AGENT = /apm-agent-nodejs\/|NewRelic-NodeAgent\/|OTel-OTLP-Exporter/;
const SENTRY_PATH = /\/api\/\d+\/envelope\//;

let elastic: unknown;

export function watchForOtherTracers(): void {
  const note = ({ folder, file, exports }: LoadedFile): void => {
    if (folder === 'elastic-apm-node' && file === 'index.js') elastic = exports;
  };
  onFileLoaded(note);
  filesLoaded().forEach(note);
}

function isSentryRunning(): boolean {
  const versions = property(globalThis, '__SENTRY__');
  if (!versions) return false;
  const scope = property(property(versions, String(property(versions, 'version'))), 'defaultCurrentScope');
  return Boolean(callMethod(callMethod(scope, 'getClient'), 'getDsn'));
}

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
  if (!hasOwnSdk && !isVendorTracerRunning()) return false;
  return (
    (hasOwnSdk && isUntraced(context.active())) ||
    (header('datadog-meta-lang') ?? header('dd-client-library-language')) !== undefined ||
    REPORTING_AGENT.test(String(header('user-agent'))) ||
    SENTRY_PATH.test(path)
  );
}
