import { isMainThread } from 'node:worker_threads';
import { setApp } from '@acme/call-sites';
import { TRACER_NAME } from '@acme/core';
import { instrumentForObservers, instrumentWith } from '@acme/events';
import {
  instrumentEsModules,
  leanTracerProvider,
  releaseGlobals,
  setPropagation,
  useRoutes,
} from '@acme/instrumentation';
import { shareGlobals } from './app-sdk/share-globals.ts';
import { Pipeline } from './delivery/pipeline.ts';
import { loadWriters } from './delivery/stores.ts';
import { flush, flushForExit } from './exit/flushables.ts';
import { wrapProcessEvents } from './exit/process-events.ts';
import { watchWorkers } from './exit/worker-threads.ts';
import { startExplaining } from './explain.ts';
import { Forwarder } from './otlp/forwarder.ts';
import { propagatorChoice, tellOfUnobeyedVariables } from './otlp/standard-variables.ts';
import { readAppPackage } from './settings/app-package.ts';
import { checkLateVariables } from './settings/late-variables.ts';
import type { Settings } from './settings/settings.ts';
import { startSubscriptions } from './subscriptions.ts';
import { keepTickShape } from './tick-shape.ts';
import { unpatchedDriverCheck } from './unpatched-drivers.ts';

export interface Monitor {
  /** Writes out everything recorded so far. */
  flush(): Promise<void>;
  /** Flushes, and records no more. The end of the process needs no call to it. */
  shutdown(): Promise<void>;
}

export const IDLE_MONITOR: Monitor = { flush: async () => {}, shutdown: async () => {} };

let running: Monitor | undefined;
let latestSettings: Settings | undefined;

export function runningMonitor(): Monitor | undefined {
  return running;
}

export function runningSettings(): Settings | undefined {
  return running && latestSettings;
}

/** Wires instrumentation, processor and stores together. */
export function startMonitor(settings: Settings): Monitor {
  keepTickShape();
  wrapProcessEvents();
  if (isMainThread) tellOfUnobeyedVariables(settings.otlpEndpoint !== undefined);
  setPropagation(propagatorChoice(), settings.propagateTo);
  setApp(settings.appRoot, settings.appPackages);
  loadWriters(settings);
  const app = readAppPackage(settings.appRoot);
  const checkDrivers = unpatchedDriverCheck(app);
  const pipeline = new Pipeline(settings, () => {
    checkDrivers();
    checkLateVariables();
  });
  const forwarder = settings.otlpEndpoint ? new Forwarder(settings.otlpEndpoint, settings) : undefined;
  const provider = forwarder?.provider ?? leanTracerProvider;
  const tracer = forwarder?.provider.getTracer(TRACER_NAME);
  const destination = { recorder: pipeline.recorder, tracerFor: tracer && (() => tracer) };
  instrumentWith(() => destination);
  instrumentEsModules(settings.appRoot, app.dependencies);
  useRoutes(settings.routes);
  // The app's SDK reads the same OTLP variables, and the receiver must not get each request twice.
  shareGlobals(provider, () => forwarder?.stop());
  watchWorkers(() => pipeline.open());
  if (isMainThread) pipeline.serveProcess();
  const stopSubscriptions = startSubscriptions(settings.events);
  const stopExplaining = settings.explain ? startExplaining(settings.rules, pipeline) : undefined;

  let stopping: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    await flushForExit();
    running = undefined;
    stopSubscriptions();
    stopExplaining?.();
    instrumentForObservers();
    releaseGlobals();
    forwarder?.stop();
    pipeline.close();
  };
  latestSettings = settings;
  running = { flush, shutdown: () => (stopping ??= stop()) };
  return running;
}
