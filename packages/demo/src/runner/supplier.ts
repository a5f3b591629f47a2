import { setTimeout as sleep } from 'node:timers/promises';
import Fastify from 'fastify';
import { BOOK_COUNT } from './database.ts';

const LATENCY_MS = 15;
const PURCHASE_MS = 1100;

/** Stands in for the outside service that the restock job calls. */
export async function startSupplier(): Promise<{ url: string; stop(): Promise<void> }> {
  const app = Fastify({ forceCloseConnections: true });
  const bookIds = Array.from({ length: BOOK_COUNT }, (_, index) => index + 1);
  app.get('/catalog', () => sleep(LATENCY_MS, bookIds));
  app.get('/prices/:id', () => sleep(LATENCY_MS, 700));
  app.post('/purchases', () => sleep(PURCHASE_MS, 'accepted'));
  return { url: await app.listen({ host: '127.0.0.1', port: 0 }), stop: () => app.close() };
}
