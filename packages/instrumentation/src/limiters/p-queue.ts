// Versions 7 to 9 are ES modules, but like 6 they extend eventemitter3, which is CommonJS. So each copy shows
// itself as its first queue is made, and we load nothing. From version 10 it keeps the context itself.
import { isFunction, isObject, property } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
import { assignOwn } from '../loading/promise-subclass-hook.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { bindingTask } from './as-caller.ts';

const seen = new WeakSet<object>();

function patchIfQueue(prototype: unknown): void {
  if (!isObject(prototype) || seen.has(prototype)) return;
  seen.add(prototype);
  const isQueue = ['add', 'addAll', 'onEmpty', 'onIdle'].every((name) => Object.hasOwn(prototype, name));
  if (isQueue && isFunction(property(prototype, 'add')) && !Object.isFrozen(prototype))
    wrapMethod(Object(prototype), 'add', bindingTask);
  else patchIfQueue(Object.getPrototypeOf(prototype));
}

function watchSubclasses({ prototype }: { prototype: object }): void {
  // The constructor assigns it, and from then on the instance has its own.
  Object.defineProperty(prototype, '_eventsCount', {
    configurable: true,
    set(this: object, value: unknown) {
      assignOwn(this, '_eventsCount', value);
      patchIfQueue(Object.getPrototypeOf(this));
    },
  });
}

export const pQueue: Library = {
  name: 'p-queue',
  kind: 'limiter',
  majors: [6, 7, 8, 9, 10],
  files: { 'eventemitter3/index.js': watchSubclasses },
};
