import pg from 'pg';

export const BOOK_COUNT = 205;

// A schema of its own, so that the tables of a database named by DATABASE_URL are left alone.
const SCHEMA = 'acme_bookshop';

const SEED = `
  CREATE SCHEMA ${SCHEMA};
  SET search_path = ${SCHEMA};
  CREATE TABLE authors (id serial PRIMARY KEY, name text NOT NULL);
  CREATE TABLE books (
    id serial PRIMARY KEY, author_id int NOT NULL REFERENCES authors,
    title text NOT NULL, price_cents int NOT NULL, stock int NOT NULL);
  CREATE TABLE orders (id serial PRIMARY KEY, book_id int NOT NULL, quantity int NOT NULL);
  CREATE TABLE reviews (id serial PRIMARY KEY, book_id int NOT NULL REFERENCES books, stars int NOT NULL);
  INSERT INTO authors (name) SELECT 'Author ' || n FROM generate_series(1, 41) n;
  INSERT INTO books (author_id, title, price_cents, stock)
    SELECT n % 41 + 1, 'Book ' || n, 500 + n * 37 % 2500, 20 + n % 30 FROM generate_series(1, ${BOOK_COUNT}) n;
  INSERT INTO orders (book_id, quantity)
    SELECT ceil(${BOOK_COUNT} * sqrt(n / 20000.0)), n % 3 + 1 FROM generate_series(1, 20000) n;
  ANALYZE authors, books, orders, reviews;`;

export interface Database {
  /** What the bookshop needs to connect. */
  env: Record<string, string>;
  stop(): Promise<void>;
}

/** The PostgreSQL that `DATABASE_URL` names, or else PGlite in this process; with the shop's data in it. */
export async function startDatabase(): Promise<Database> {
  const url = process.env.DATABASE_URL;
  if (!url) return startPglite();
  await seed(url).catch((error: Error) => {
    throw new Error(`DATABASE_URL cannot be used (${error.message}). Unset it for the built-in database.`);
  });
  return { env: { PGOPTIONS: `-c search_path=${SCHEMA}` }, stop: async () => {} };
}

async function seed(url: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  await client.connect();
  try {
    const { rowCount } = await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [SCHEMA]);
    if (rowCount === 0) await client.query(SEED);
  } finally {
    await client.end();
  }
}

async function startPglite(): Promise<Database> {
  const { PGlite } = await import('@electric-sql/pglite');
  const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');
  const db = await PGlite.create();
  await db.exec(SEED);
  // Two more than the pool: plans have a connection of their own, and a closed one counts a moment longer.
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 3 });
  await server.start();
  return {
    // PGlite is a single session: statements from two connections would mix.
    env: { DATABASE_URL: `postgres://postgres@${server.getServerConn()}/postgres`, DATABASE_POOL_SIZE: '1' },
    async stop() {
      await server.stop();
      await db.close();
    },
  };
}
