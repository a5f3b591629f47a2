const waiting = new Map<unknown, () => void>();

/**
 * Calls `listener` once one of Node's own modules has loaded, by `require`, `import` or
 * `process.getBuiltinModule`, and before the app gets it. The listener must not throw.
 */
export function onBuiltinLoaded(id: string, listener: () => void): void {
  // Only this list sees all three ways. A loader hook would tax every import of every app.
  const loaded: unknown = Reflect.get(process, 'moduleLoadList');
  if (!Array.isArray(loaded)) return;
  const entry = `NativeModule ${id}`;
  if (loaded.includes(entry)) {
    listener();
    return;
  }
  if (waiting.set(entry, listener).size > 1) return;
  const arrayPrototype: object = Object.getPrototypeOf(loaded);
  // Node appends with the original `push`, whose write to a new index passes through the prototype.
  const watcher = new Proxy(arrayPrototype, {
    set(target, key, value, receiver) {
      const isSet = Reflect.set(target, key, value, receiver);
      const due = waiting.get(value);
      if (waiting.delete(value) && waiting.size === 0) Reflect.setPrototypeOf(loaded, arrayPrototype);
      due?.();
      return isSet;
    },
  });
  Reflect.setPrototypeOf(loaded, watcher);
}

export function isBuiltinLoaded(id: string): boolean {
  const loaded: unknown = Reflect.get(process, 'moduleLoadList');
  return Array.isArray(loaded) && loaded.includes(`NativeModule ${id}`);
}
