import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { type AppOptions, startApp } from '../support/app.ts';
import { NODE_24 } from '../support/nodes.ts';
import { ROOT } from '../support/paths.ts';
import {
  CROWD,
  crowd,
  OTHER_MAJORS,
  type Outcome,
  outcomeOf,
  postJson,
  send,
  site,
  useProjects,
} from './stack.ts';

const databaseNamed = useDatabases();
const project = useProjects();

const RUNS = [
  { name: 'Apollo Server', server: 'apollo' },
  { name: 'Yoga 5', server: 'yoga' },
  { name: 'Mercurius with JIT', server: 'mercurius' },
  { name: 'graphql 16 with rootValue', server: 'express' },
  { name: 'Yoga 6 on graphql 17', server: 'yoga', home: OTHER_MAJORS, node: NODE_24 },
  { name: 'graphql 17 with rootValue', server: 'express', home: OTHER_MAJORS },
];

const ALIASES = `{ ${[1, 2, 3, 4, 5, 6].map((id) => `secret${id}: shelf(id: ${id}) { title }`).join(' ')} }`;
const DOCUMENTS = [
  ALIASES,
  '{ total }',
  'mutation Secret { rename }',
  '{ b ...F } fragment F on Query { a }',
  '{ shelf(id: 1) { title } b a writers { root { broken: a } } }',
  '{ broken }',
  '{ a writers { missing } }',
  '{ b writers { stock } }',
  '{ secret }',
];

async function start(directory: string, server: string, options: AppOptions) {
  const env = { DATABASE_URL: (await databaseNamed('postgres')).url, APOLLO_TELEMETRY_DISABLED: 'true' };
  const app = await startApp(join(directory, 'app.mjs'), { ...options, args: [server], env });
  return { app, ask: (query: string) => send(`${app.url}/graphql`, postJson({ query })) };
}

describe.each(RUNS)('$name', ({ server, home, node }) => {
  let directory: string;
  let stored: Outcome;
  let serverCount: number;

  beforeAll(async () => {
    const database = await databaseNamed('postgres');
    await database.takeCount();
    directory = project('graphql', ['graphql'], home);
    const { app, ask } = await start(directory, server, { node });
    await crowd(
      () => ask('query Secret { secret: authors { books { title } } }'),
      () => ask('{ writers { loaded { title } } }'),
    );
    // Mercurius compiles a document when it comes again.
    for (const document of DOCUMENTS) for (const _ of [1, 2, 3]) await ask(document);
    stored = await outcomeOf(app);
    serverCount = await database.takeCount();
  });

  test('a location has the schema’s names of the root fields, and none of the client’s', () => {
    const { 'POST /graphql': invalid = stored.counts.unmatched, unmatched: _, ...named } = stored.counts;
    expect(named).toEqual({
      'POST /graphql Query.authors': CROWD,
      'POST /graphql Query.writers': CROWD,
      'POST /graphql Query.shelf': 3,
      'POST /graphql Query.total': 3,
      'POST /graphql Mutation.rename': 3,
      'POST /graphql Query.a+Query.b': 3,
      'POST /graphql Query.a+Query.b+Query.shelf+…': 3,
      'POST /graphql Query.broken': 3,
      'POST /graphql Query.a+Query.writers': 3,
      'POST /graphql Query.b+Query.writers': 3,
    });
    expect(invalid).toBe(3);
    expect(stored.everything).not.toMatch(/secret/i);
    expect(stored.messages).toEqual([]);
  });

  test('a nested resolver’s N+1 has its line and the hint for DataLoader, whose batch is no finding', () => {
    const ofBooks = stored.loops.filter(({ location }) => !String(location).includes('Query.b+'));
    expect(ofBooks.map((row) => [row.location, row.call_site, row['finding.hint'] ?? '']).sort()).toEqual([
      ['POST /graphql Query.authors', site(directory, 'schema.mjs'), 'resolver'],
      ['POST /graphql Query.total', site(directory, 'schema.mjs', 'root loop'), ''],
    ]);
    expect(stored.requests['POST /graphql Query.writers'].query_count).toBe(CROWD * 2);
    expect(stored.bookQueries).toBe(serverCount);
  });

  test('a field that throws, rejects or breaks its type is an error inside a 200', () => {
    expect(stored.errors).toEqual({
      'POST /graphql Query.broken': 'OutOfStock:E_STOCK',
      'POST /graphql Query.b+Query.writers': 'OutOfStock:E_STOCK',
      'POST /graphql Query.a+Query.writers': expect.stringMatching(/Error$/),
    });
    expect(stored.requests['POST /graphql Query.broken']).toMatchObject({
      status_2xx: 3,
      'status.failed_below_500': 3,
    });
  });
});

test('Apollo answers as it does unmonitored, and its stacks have no frame of ours', async () => {
  const directory = project('graphql', ['graphql']);
  const [plain, monitored] = await Promise.all(
    (['none', '--require'] as const).map(async (flag) => {
      const { app, ask } = await start(directory, 'apollo', { flag });
      const answers = await Promise.all(DOCUMENTS.slice(0, -1).map(ask));
      await app.stop();
      return answers.map(({ text }) => text);
    }),
  );
  // A stack has ten frames at most, so those that we took out of it cost it its last ones.
  const topFrames = (text: string) =>
    JSON.parse(text, (key, value) => (key === 'stacktrace' ? value.slice(0, 6) : value));
  expect(monitored.map(topFrames)).toEqual(plain.map(topFrames));
  expect(monitored.join()).toContain('schema.mjs');
  expect(monitored.join()).not.toContain(join(ROOT, 'dist'));
});
