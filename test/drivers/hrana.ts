// libSQL's server is in no package that the tests can get. This answers its HTTP protocol, version 2, from SQLite.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const toValue = (value) => {
  if (value === null) return { type: 'null' };
  return typeof value === 'number' ? { type: 'integer', value: String(value) } : { type: 'text', value };
};

export async function startHrana(database) {
  let count = 0;
  const stored = new Map();

  function execute({ sql, sql_id, args = [] }, stream) {
    const text = sql ?? stored.get(`${stream} ${sql_id}`);
    if (text.includes('books')) count++;
    const result = { cols: [], rows: [], affected_row_count: 0, last_insert_rowid: null };
    // All streams share one connection, and no test needs a transaction's isolation.
    if (/^(BEGIN|COMMIT|ROLLBACK)/.test(text)) return result;
    const statement = database.prepare(text);
    const values = args.map(({ value }) => value);
    if (!statement.reader) return { ...result, affected_row_count: statement.run(values).changes };
    const rows = statement
      .raw()
      .all(values)
      .map((row) => row.map(toValue));
    return { ...result, cols: statement.columns().map(({ name }) => ({ name })), rows };
  }

  function answer(request, stream) {
    const { type } = request;
    if (type === 'store_sql') stored.set(`${stream} ${request.sql_id}`, request.sql);
    if (type === 'execute') return { type, result: execute(request.stmt, stream) };
    if (type !== 'batch') return { type };
    const results = request.batch.steps.map(({ stmt }) => execute(stmt, stream));
    return { type, result: { step_results: results, step_errors: results.map(() => null) } };
  }

  let streams = 0;
  const server = createServer(async (request, response) => {
    const { baton, requests } = await json(request);
    const stream = baton ?? String(++streams);
    const results = requests.map((each) => {
      try {
        return { type: 'ok', response: answer(each, stream) };
      } catch ({ message }) {
        return { type: 'error', error: { message, code: 'SQLITE_ERROR' } };
      }
    });
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ baton: stream, base_url: null, results }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async takeCount() {
      const taken = count;
      count = 0;
      return taken;
    },
    async stop() {
      server.close().closeAllConnections();
    },
  };
}
