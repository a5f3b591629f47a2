import { pbkdf2Sync } from 'node:crypto';
import { pool } from './db.ts';

/** Orders books from the supplier, with three mistakes on purpose. */
export async function purchase(supplierUrl: string, ids: number[]): Promise<void> {
  // One call for each book.
  const prices: number[] = [];
  for (const id of ids) prices.push(await (await fetch(`${supplierUrl}/prices/${id}`)).json());

  // The key is derived on the event loop, so every request waits.
  const key = pbkdf2Sync('bookshop', 'supplier', 600_000, 32, 'sha512').toString('hex');

  // The transaction stays open during a slow call. With a small pool, requests wait for its connection.
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    await client.query('UPDATE books SET stock = stock + 10 WHERE id = ANY($1)', [ids]);
    const body = JSON.stringify({ ids, prices, key });
    await (await fetch(`${supplierUrl}/purchases`, { method: 'POST', body })).text();
    await client.query('COMMIT');
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  } finally {
    client.release();
  }
}
