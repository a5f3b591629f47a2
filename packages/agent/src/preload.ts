import { resolve } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { currentDestination, untraced, warnOfBug } from '@acme/core';
import { instrumentForObservers, instrumentWith } from '@acme/events';
import { printBanner } from './banner.ts';
import { offerHomeFolder, settleHomeFolder } from './launch/home-folder.ts';
import { pinInheritedFlag } from './launch/inherited-flag.ts';
import { moveWatchedStore } from './launch/watched-store.ts';
import { runningMonitor, startMonitor } from './monitor.ts';
import { loadSettings } from './settings/load-settings.ts';

/** Two copies of this package in one app would record everything twice. */
const PRELOADED = Symbol.for('acme-otel.preloaded');

function startFromSettings(): void {
  try {
    const home = settleHomeFolder();
    const load = () => loadSettings({}, (directory) => resolve(home, directory));
    let loaded = load();
    if (isMainThread && !loaded.settings.disabled) {
      if (moveWatchedStore(loaded.settings.directory)) loaded = load();
      printBanner(loaded);
    }
    if (!loaded.settings.disabled && !runningMonitor()) startMonitor(loaded.settings);
  } catch (error) {
    warnOfBug('starting', error);
  }
}

/** Starts the monitor for the flag, which has loaded `entryUrl`. It never throws. */
export function preload(entryUrl: string): void {
  if (Reflect.has(globalThis, PRELOADED)) return;
  Object.defineProperty(globalThis, PRELOADED, { value: true });
  if (isMainThread) {
    try {
      if (pinInheritedFlag(entryUrl)) offerHomeFolder();
    } catch (error) {
      warnOfBug('preparing the flag for child processes', error);
    }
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
