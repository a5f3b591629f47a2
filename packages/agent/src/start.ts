import { warn } from '@acme/core';
import { moveWatchedStore } from './launch/watched-store.ts';
import { IDLE_MONITOR, type Monitor, runningMonitor, startMonitor } from './monitor.ts';
import { requireSettings } from './settings/load-settings.ts';
import type { Options } from './settings/settings.ts';

/** Starts the monitor from code, in place of the flag. Call it before the app creates its servers. It throws on a wrong setting. */
export function start(options?: Options): Monitor {
  const settings = requireSettings(options);
  const running = runningMonitor();
  if (running) {
    warn(
      'started-twice',
      'start() and its options were ignored: the flag or an earlier start() already records this app.',
    );
    return running;
  }
  if (settings.disabled) return IDLE_MONITOR;
  return startMonitor(moveWatchedStore(settings.directory) ? requireSettings(options) : settings);
}
