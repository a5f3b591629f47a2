import type { App } from '../support/app.ts';
import { load, QUERIES_IN_REQUEST, routePath } from './load.ts';
import type { SoakedStore } from './stores.ts';

interface Rig {
  app: App;
  store: SoakedStore;
  /** Notes the app's memory after a full collection. */
  measure(): Promise<void>;
}

export interface Part {
  title: string;
  /** What it sends. */
  requests: number;
  queries: number;
  /** Growth is counted from the highest of this many first readings. 1 by default. */
  baseReadings?: number;
  run(rig: Rig): Promise<void>;
}

const STEPS = 10;

async function inSteps({ measure }: Rig, step: (index: number) => Promise<void>): Promise<void> {
  for (let index = 0; index < STEPS; index++) {
    await step(index);
    await measure();
  }
}

async function once({ app, measure }: Rig, path: string): Promise<void> {
  await measure();
  await load(app, 1, () => path);
  await measure();
}

export const PARTS: Record<string, Part> = {
  outages: {
    title: '500,000 requests, with any InfluxDB killed for half of them',
    requests: 500_000,
    queries: 500_000 * QUERIES_IN_REQUEST,
    run: (rig) =>
      inSteps(rig, (index) => {
        const step = () => load(rig.app, 50_000, routePath);
        return index % 2 === 1 ? rig.store.whileDown(step) : step();
      }),
  },
  queries: {
    title: '1,000,000 distinct queries',
    requests: 10_000,
    queries: 1_000_000,
    // Bounded caches and queues fill and empty under this load, so its halves are compared.
    baseReadings: STEPS / 2,
    run: (rig) => inSteps(rig, () => load(rig.app, 1000, () => '/distinct/100')),
  },
  urls: {
    title: '1,000,000 distinct URLs, one in ten with a route',
    requests: 1_000_000,
    queries: 100_000 * QUERIES_IN_REQUEST,
    run: (rig) =>
      inSteps(rig, (index) =>
        load(rig.app, 100_000, (n) =>
          n % 10 === 0 ? routePath(index * 100_000 + n) : `/${index}/${n}?q=${n}`,
        ),
      ),
  },
  loop: {
    title: 'One request of 100,000 queries',
    requests: 1,
    queries: 100_000,
    run: (rig) => once(rig, '/loop/100000'),
  },
  statement: {
    title: 'One statement of 50 MB',
    requests: 1,
    queries: 1,
    run: (rig) => once(rig, '/statement/50'),
  },
};
