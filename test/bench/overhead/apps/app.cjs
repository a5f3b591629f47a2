// The app that every set-up monitors.
const fastify = require('fastify');
const { Pool } = require('pg');

const pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 10, idleTimeoutMillis: 0 });
const app = fastify();

const works = {
  empty() {
    app.get('/0/:id', async () => ({ ok: true }));
  },
  five() {
    app.get('/0/:id', async ({ params: { id } }) => {
      const book = await pool.query('SELECT id, title, author_id FROM books WHERE id = $1', [id]);
      const author = await pool.query('SELECT id, name FROM authors WHERE id = $1', [book.rows[0].author_id]);
      const reviews = await pool.query('SELECT stars FROM reviews WHERE book_id = $1 LIMIT 3', [id]);
      const stock = await pool.query('SELECT copies FROM stock WHERE book_id = $1', [id]);
      const next = await pool.query('SELECT id, title FROM books WHERE id > $1 ORDER BY id LIMIT 1', [id]);
      return [book, author, reviews, stock, next].map(({ rows }) => rows);
    });
  },
  orm() {
    const { eq } = require('drizzle-orm');
    const { integer, pgTable, text } = require('drizzle-orm/pg-core');
    const db = require('drizzle-orm/node-postgres').drizzle(pool);
    const authors = pgTable('authors', { id: integer(), name: text() });
    app.get('/0/:id', async () => {
      const found = [];
      for (let id = 1; id <= 100; id++) found.push(await db.select().from(authors).where(eq(authors.id, id)));
      return found.length;
    });
  },
  /** Each route runs five queries of its own. They differ in their columns, as mere aliases would be folded. */
  wide() {
    const columnsOf = (number) => [...String(number).padStart(4, '0')].map((digit) => 'abcdefghij'[digit]);
    for (let route = 0; route < Number(process.env.ROUTES); route++) {
      const texts = [0, 1, 2, 3, 4].map(
        (n) => `SELECT ${columnsOf(route * 5 + n)} FROM letters WHERE id = $1`,
      );
      app.get(`/${route}/:id`, async ({ params: { id } }) => {
        const found = [];
        for (const text of texts) found.push((await pool.query(text, [id])).rowCount);
        return found;
      });
    }
  },
};

(async () => {
  await globalThis.attachMonitor?.(app);
  works[process.env.WORK]();
  process.send({ answer: await app.listen({ port: 0, host: '127.0.0.1' }) });
})();
