import { instrument, job } from '@acme/otel-register/api';
import { pool } from './db.ts';
import { purchase } from './purchase.ts';

const INTERVAL_MS = 20_000;

async function restock(supplierUrl: string): Promise<void> {
  const { rows } = await pool.query<{ id: number }>('SELECT id FROM books ORDER BY stock LIMIT 8');
  const response = await fetch(`${supplierUrl}/catalog`);
  const catalog: number[] = await response.json();
  const ids = instrument('restock.plan', () => rows.map(({ id }) => id).filter((id) => catalog.includes(id)));
  await purchase(supplierUrl, ids);
}

/** Restocks now and every 20 seconds. The returned function stops that, and waits for a run under way. */
export function startRestocking(supplierUrl: string): () => Promise<void> {
  const run = (): Promise<void> =>
    job('restock', () => restock(supplierUrl), { queue: 'inventory' }).catch((error: unknown) =>
      console.error(`Restocking failed: ${error}`),
    );
  let latest = run();
  const timer = setInterval(() => {
    latest = latest.then(run);
  }, INTERVAL_MS);
  return () => {
    clearInterval(timer);
    return latest;
  };
}
