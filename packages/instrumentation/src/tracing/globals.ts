import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { appRootDirectory, captureStack } from '@acme/call-sites';
import { contextManager } from '@acme/core';
import { context, propagation, type TracerProvider } from '@opentelemetry/api';
import { apiPropagator } from './api-propagator.ts';

const API_GLOBAL = Symbol.for('opentelemetry.js.api.1');

type Registry = Record<string, unknown>;

const registry = (): Registry | undefined => Reflect.get(globalThis, API_GLOBAL);
let isHolding = false;
let isOwnWrite = false;

/** Whether an SDK of the app's has registered with OpenTelemetry's API. */
export function areGlobalsForeign(): boolean {
  return !isHolding && (registry()?.trace ?? registry()?.context) !== undefined;
}

/** A registry with nothing but its version is what a refused registration leaves. */
export function wasRegistrationRefused(): boolean {
  return Object.keys(registry() ?? {}).length === 1;
}

/** Lets the app's own calls to OpenTelemetry's API, such as `trace.getActiveSpan()`, see our spans. */
export function takeGlobals(provider: TracerProvider): void {
  isOwnWrite = true;
  isHolding = context.setGlobalContextManager(contextManager);
  if (isHolding) propagation.setGlobalPropagator(apiPropagator);
  isOwnWrite = false;
  // Not through the API, whose proxy would stay bound to us when another SDK registers.
  if (isHolding) Object.assign(registry() ?? {}, { trace: provider });
}

/** Leaves the API as if we had never been there, so that any version of it can register. */
export function releaseGlobals(): void {
  const api = registry();
  if (!isHolding || !api) return;
  isHolding = false;
  delete api.trace;
  delete api.context;
  if (api.propagation === apiPropagator) delete api.propagation;
  isOwnWrite = true;
  if (Object.keys(api).length === 1) Reflect.set(globalThis, API_GLOBAL, undefined);
  isOwnWrite = false;
}

/** Calls `listener` just before anybody else registers: the API assigns its global then, and only then. */
export function onRegistration(listener: () => void): void {
  let api = registry();
  Object.defineProperty(globalThis, API_GLOBAL, {
    configurable: true,
    get: () => api,
    set(assigned: Registry | undefined) {
      if (isHolding && !isOwnWrite && assigned) assigned.version = callersApiVersion() ?? assigned.version;
      if (!isOwnWrite) listener();
      api = assigned;
    },
  });
}

/** A copy of the API registers only in a registry of its own version, and it has already taken ours. */
function callersApiVersion(): unknown {
  const caller = captureStack()[0]?.file ?? '';
  const [directory] = /^.*node_modules\/@opentelemetry\/api\//.exec(caller) ?? [];
  try {
    return (
      directory &&
      JSON.parse(readFileSync(resolve(appRootDirectory(), directory, 'package.json'), 'utf8')).version
    );
  } catch {
    return undefined;
  }
}
