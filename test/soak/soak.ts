// Shows that memory stays flat and counts stay exact under long and extreme loads.
// Run with: npm run soak [-- --only outages,urls --store embedded]
import { parseArgs } from 'node:util';
import { namesIn, useRunDirectory } from '../bench/overhead/run.ts';
import { startApp } from '../support/app.ts';
import { waitFor } from '../support/wait-for.ts';
import { APP } from './load.ts';
import { PARTS, type Part } from './parts.ts';
import { type SoakedStore, STORES } from './stores.ts';

const HEAP_CAP_MB = 256;
/** Over 500,000 requests, this is 17 bytes for each. */
const MAX_GROWTH_MB = 8;
const DEADLINE_MS = 30 * 60_000;

const { values } = parseArgs({
  options: {
    only: { type: 'string', default: Object.keys(PARTS).join() },
    store: { type: 'string', default: 'influxdb' },
  },
});
const names = namesIn('--only', values.only, Object.keys(PARTS));
const storeNames = namesIn('--store', values.store, Object.keys(STORES));

useRunDirectory();
setTimeout(() => {
  console.error(`The soak did not end within ${DEADLINE_MS / 60_000} minutes.`);
  process.exit(1);
}, DEADLINE_MS).unref();

/** Prints the part's figures, and returns whether it passed. */
async function soak(part: Part, store: SoakedStore): Promise<boolean> {
  const app = await startApp(APP, {
    nodeArgs: [`--max-old-space-size=${HEAP_CAP_MB}`, '--expose-gc'],
    env: { ...store.env, ACME_OTEL_INTERVAL_MS: '1000' },
  });
  try {
    const readingsMb: number[] = [];
    const measure = async (): Promise<void> => {
      const response = await fetch(`${app.url}/memory`, { headers: { connection: 'close' } });
      const { heapMb, buffersMb } = await response.json();
      readingsMb.push(heapMb + buffersMb);
    };
    await part.run({ app, store, measure });

    const stored = async () => ({
      requests: await store.sum('requests', 'count', 'GET /memory'),
      // The app makes its tables in the background.
      queries: await store.sum('sql_queries', 'count', 'background'),
      dropped: await store.sum('runtime', 'points_dropped'),
    });
    const isExact = ({ requests, queries, dropped }: Awaited<ReturnType<typeof stored>>): boolean =>
      requests === part.requests && queries === part.queries && dropped === 0;
    // A miss shows in the figures below.
    await waitFor(async () => isExact(await stored()), { timeoutMs: 120_000 }).catch(() => undefined);
    await app.stop();

    const counts = await stored();
    const growthMb = Math.max(...readingsMb) - Math.max(...readingsMb.slice(0, part.baseReadings ?? 1));
    const passed = isExact(counts) && growthMb <= MAX_GROWTH_MB && !app.stderr.includes('Internal error');
    console.log(`${passed ? 'ok' : 'FAILED'}: ${part.title}
  heap and buffers, MB: ${readingsMb.map((mb) => mb.toFixed(1)).join(' ')}
  stored: ${counts.requests} of ${part.requests} requests, ${counts.queries} of ${part.queries} queries; ${counts.dropped} points dropped`);
    if (!passed) console.log(app.stderr);
    return passed;
  } finally {
    await app.stop('SIGKILL');
    await store.stop();
  }
}

for (const store of storeNames) {
  console.log(`Node ${process.versions.node}, heap capped at ${HEAP_CAP_MB} MB, store: ${store}.`);
  for (const name of names) if (!(await soak(PARTS[name], await STORES[store]()))) process.exitCode = 1;
}
