import { createHook } from 'node:async_hooks';
import { describe, expect, onTestFinished, test } from 'vitest';
import { waitFor } from '../support/wait-for.ts';
import { range, START_MS, STORE_NAMES, useStore } from './contract.ts';
import { point } from './points.ts';

describe.each(STORE_NAMES)('%s', (storeName) => {
  const { reader, store } = useStore(storeName);

  test('leaves no timer to wake the process once its points are stored and read', async () => {
    const pending = new Set<number>();
    let started = 0;
    const hook = createHook({
      init(id, type) {
        if (type !== 'Timeout' || !/packages.schema.src.clock/.test(String(new Error().stack))) return;
        pending.add(id);
        started++;
      },
      destroy: (id) => void pending.delete(id),
    }).enable();
    onTestFinished(() => void hook.disable());

    await store('idle', [point('requests', START_MS, { location: 'GET /' }, { count: 1 })]);
    expect(await reader.rollups({ measurement: 'requests', range, fields: ['count'] })).toHaveLength(1);
    await waitFor(() => pending.size === 0, { what: 'the last timer to end' });
    expect(started).toBeGreaterThan(0);
  });
});
