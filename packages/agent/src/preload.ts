import { isMainThread } from 'node:worker_threads';
import { currentDestination, untraced, warnOfBug } from '@acme/core';
import { instrumentForObservers, instrumentWith } from '@acme/events';
import { printBanner } from './banner.ts';
import { runningMonitor, startMonitor } from './monitor.ts';
import { loadSettings } from './settings/load-settings.ts';

/** Two copies of this package in one app would record everything twice. */
const PRELOADED = Symbol.for('acme-otel.preloaded');

function startFromSettings(): void {
  try {
    const loaded = loadSettings();
    if (isMainThread) printBanner(loaded);
    if (!loaded.settings.disabled && !runningMonitor()) startMonitor(loaded.settings);
  } catch (error) {
    warnOfBug('starting', error);
  }
}

/** Starts the monitor for the flag. It never throws. */
export function preload(): void {
  if (Reflect.has(globalThis, PRELOADED)) return;
  Object.defineProperty(globalThis, PRELOADED, { value: true });
  if (isMainThread) {
    startFromSettings();
    return;
  }
  // Node's loader thread and libraries' workers run the preload too. They never get as far as a span.
  instrumentWith(() => {
    instrumentForObservers();
    untraced(startFromSettings);
    return currentDestination();
  });
}
