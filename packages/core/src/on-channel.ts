import { subscribe } from 'node:diagnostics_channel';
import { warnOfBug } from './warn.ts';

/** Listens to a diagnostics channel. Node would turn a listener's error into an uncaught exception. */
export function onChannel(name: string, listener: (message: never) => void): void {
  subscribe(name, (message) => {
    try {
      Reflect.apply(listener, undefined, [message]);
    } catch (error) {
      warnOfBug(`listening to ${name}`, error);
    }
  });
}
