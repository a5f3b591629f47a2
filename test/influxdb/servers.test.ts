import { checkInflux, createInfluxReader } from '@acme/exporter-influxdb';
import { StoreError } from '@acme/schema';
import { describe, expect, test } from 'vitest';
import { freePort } from '../support/free-port.ts';
import { ALL_TIME, FLUSH_MS, numbers, openWriter, rollups, samples, shareInflux, spoolFiles } from './rig.ts';

const COUNT = { measurement: 'requests', range: ALL_TIME, fields: ['count'] } as const;

describe('without passwords', () => {
  const { rig } = shareInflux();

  describe.each([
    { generation: 1, path: '/write', version: /^InfluxDB 1\./ },
    { generation: 2, path: '/api/v2/write', version: /^InfluxDB 2\.7\.12 at .*, bucket/ },
    { generation: 3, path: '/api/v2/write', version: /^InfluxDB 3\.10\.1 at .*, database/ },
  ] as const)('InfluxDB $generation', ({ generation, path, version }) => {
    test('stores a large window in a few gzipped requests under a path prefix, and reads it back', async () => {
      const front = await rig({ generation, prefix: '/metrics/influx' });
      const { writer, messages, spoolDirectory } = openWriter(front.connection);
      for (const slice of numbers(30)) writer.write(rollups(100, slice * 100));
      writer.write(samples(50));
      await writer.flush(FLUSH_MS);

      expect(await front.stored()).toEqual(numbers(3000));
      expect(await front.stored('spans')).toEqual(numbers(50));
      expect(front.requests.map((request) => request.path)).toEqual(['/ping', path, path]);
      expect(front.requests[1]?.headers['content-encoding']).toBe('gzip');
      expect([messages, spoolFiles(spoolDirectory)]).toEqual([[], []]);
      expect(writer.stats()).toEqual({ pointsDropped: 0, spoolBytes: 0 });
      expect(await createInfluxReader(front.connection).rollups(COUNT)).toMatchObject([
        { fields: { count: 3000 } },
      ]);
      expect(await checkInflux(front.connection)).toMatch(version);
    });

    test('a database that does not exist reads as empty', async () => {
      const front = await rig({ generation, create: false });
      expect(await createInfluxReader(front.connection).rollups(COUNT)).toEqual([]);
    });
  });

  test.each([1, 3] as const)(
    'on InfluxDB %i a write creates the database, and a check does not',
    async (generation) => {
      const front = await rig({ generation, create: false, bucket: `new-shop.${generation}` });
      expect(await checkInflux(front.connection)).toContain('created at the first write');
      await expect(front.stored()).rejects.toThrow('database not found');
      const { writer, messages } = openWriter(front.connection);
      writer.write(rollups(5));
      await writer.flush(FLUSH_MS);
      expect([await front.stored(), messages]).toEqual([numbers(5), []]);
    },
  );

  test('a 2.x token that can only write is named, and not taken for an empty bucket', async () => {
    const front = await rig({ generation: 2 });
    const hidden = { status: 200, body: { results: [{ error: 'database not found: otel' }] } };
    front.fault = ({ path }) => (path === '/query' ? hidden : undefined);
    const says = /^INFLUX_TOKEN can write .* but not read it/;
    await expect(checkInflux(front.connection)).rejects.toThrow(says);
    await expect(createInfluxReader(front.connection).rollups(COUNT)).rejects.toThrow(says);
  });

  test('a 1.x bucket can name a retention policy', async () => {
    const front = await rig();
    const { bucket } = front.connection;
    await front.query(`CREATE RETENTION POLICY week ON ${bucket} DURATION 7d REPLICATION 1`);
    const connection = { ...front.connection, bucket: `${bucket}/week` };
    const { writer } = openWriter(connection);
    writer.write(rollups(5));
    await writer.flush(FLUSH_MS);
    expect(await front.query('SELECT query_count FROM week.requests')).toHaveLength(5);
    expect(await createInfluxReader(connection).rollups(COUNT)).toMatchObject([{ fields: { count: 5 } }]);
  });

  test.each([1, 2] as const)('InfluxDB %i works behind a proxy that hides /ping', async (generation) => {
    const front = await rig({ generation });
    front.fault = ({ path }) => (path === '/ping' ? { status: 404 } : undefined);
    const { writer, messages } = openWriter(front.connection);
    writer.write(rollups(5));
    await writer.flush(FLUSH_MS);
    expect([await front.stored(), messages]).toEqual([numbers(5), []]);
  });

  test('a server upgraded from 1.x to 2.x under a running app is recognised', async () => {
    const port = await freePort();
    const before = await rig({ port });
    const { writer } = openWriter({ ...before.connection, org: 'front-org', token: 'front-secret-token' });
    writer.write(rollups(5));
    await writer.flush(FLUSH_MS);
    await before.stop();
    const after = await rig({ port, generation: 2, bucket: before.connection.bucket });
    writer.write(rollups(5, 5));
    await expect.poll(after.stored, { timeout: FLUSH_MS }).toEqual(numbers(10));
  });

  test.each([
    { generation: 2, change: { token: 'wrong-token' }, names: 'INFLUX_TOKEN' },
    { generation: 3, change: { token: 'wrong-token' }, names: 'INFLUX_TOKEN' },
    { generation: 2, change: { org: 'wrong' }, names: 'INFLUX_ORG' },
    { generation: 2, change: { bucket: 'organic' }, names: 'INFLUX_BUCKET' },
  ] as const)(
    'a check of InfluxDB $generation names a wrong $names',
    async ({ generation, change, names }) => {
      const front = await rig({ generation });
      const error = await checkInflux({ ...front.connection, ...change }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(StoreError);
      expect(error.message).toMatch(new RegExp(`^${names}`));
      expect(error.message).not.toMatch(/wrong-token|secret/);
    },
  );
});

describe('InfluxDB 1.x with passwords', () => {
  const { rig, influx } = shareInflux({ auth: true });

  test.each(['a user name', 'user:password as the token'])('signs in with %s', async (form) => {
    const front = await rig({ create: false });
    const { username, password, ...address } = front.connection;
    const connection =
      form === 'a user name'
        ? { ...front.connection, token: 'unused' }
        : { ...address, token: `${username}:${password}` };
    const { writer } = openWriter(connection);
    writer.write(rollups(5));
    await writer.flush(FLUSH_MS);
    expect(await createInfluxReader(connection).rollups(COUNT)).toMatchObject([{ fields: { count: 5 } }]);
  });

  test.each([
    {
      who: 'a wrong password',
      username: 'admin',
      create: true,
      says: /^INFLUX_USERNAME and INFLUX_PASSWORD.*401/,
    },
    { who: 'a user who may not write', username: 'guest', create: true, says: /^INFLUX_USERNAME.*403/ },
    {
      who: 'a user who may not create the database',
      username: 'guest',
      create: false,
      says: /^INFLUX_BUCKET/,
    },
  ])('$who gets one message and loses nothing', async ({ username, create, says }) => {
    await influx().query(`CREATE USER guest WITH PASSWORD 'guest-password'`);
    const front = await rig({ create });
    const refused = openWriter({ ...front.connection, username, password: 'guest-password' });
    refused.writer.write(rollups(5));
    await refused.writer.flush(FLUSH_MS);
    refused.writer.close();
    expect(refused.messages).toEqual([expect.stringMatching(says)]);
    expect(refused.messages[0]).not.toContain('guest-password');

    await openWriter(front.connection, { spoolDirectory: refused.spoolDirectory }).writer.flush(FLUSH_MS);
    expect(await front.stored()).toEqual(numbers(5));
  });
});
