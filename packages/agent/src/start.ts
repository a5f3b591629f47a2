import { warn } from '@acme/core';
import { IDLE_MONITOR, type Monitor, runningMonitor, startMonitor } from './monitor.ts';
import { requireSettings } from './settings/load-settings.ts';
import type { Options } from './settings/settings.ts';

/** Starts the monitor from code, in place of the flag. Call it before the app creates its servers. It throws on a wrong setting. */
export function start(options?: Options): Monitor {
  const settings = requireSettings(options);
  const running = runningMonitor();
  if (!running) return settings.disabled ? IDLE_MONITOR : startMonitor(settings);
  warn(
    'started-twice',
    'start() and its options were ignored: the flag or an earlier start() already records this app.',
  );
  return running;
}
