export interface InfluxAccess {
  url: string;
  bucket: string;
  org: string;
  token?: string;
  username?: string;
  password?: string;
}

export type Row = Record<string, string | number | boolean | null>;

export interface Series {
  name?: string;
  tags?: Row;
  columns: string[];
  values?: Row[string][][];
}

interface Result {
  error?: string;
  series?: Series[];
}

async function call(access: InfluxAccess, path: string, init: RequestInit = {}): Promise<Response> {
  // No kept connection, so a query after a restart never meets a dead socket.
  const headers = new Headers({ connection: 'close' });
  if (access.token) headers.set('authorization', `Token ${access.token}`);
  if (access.username) headers.set('authorization', `Basic ${btoa(`${access.username}:${access.password}`)}`);
  if (typeof init.body === 'string') headers.set('content-type', 'application/json');
  const response = await fetch(access.url + path, { ...init, headers });
  if (!response.ok) throw new Error(`InfluxDB answered ${response.status}: ${await response.text()}`);
  return response;
}

/** Runs InfluxQL. It shares no code with the product's reader. */
export async function seriesOf(access: InfluxAccess, influxql: string): Promise<Series[]> {
  const response = await call(access, `/query?db=${encodeURIComponent(access.bucket)}`, {
    method: 'POST',
    body: new URLSearchParams({ q: influxql }),
  });
  const { results }: { results: Result[] } = await response.json();
  return results.flatMap(({ error, series = [] }) => {
    if (error) throw new Error(`InfluxDB refused "${influxql}": ${error}`);
    return series;
  });
}

/** Runs InfluxQL and flattens every series into rows. */
export async function queryInflux(access: InfluxAccess, influxql: string): Promise<Row[]> {
  return (await seriesOf(access, influxql)).flatMap(({ tags, columns, values = [] }) =>
    values.map((row) => ({
      ...tags,
      ...Object.fromEntries(columns.map((name, i) => [name, row[i] ?? null])),
    })),
  );
}

/** Creates the database (1.x) or bucket (2.x), and returns the function that drops it. */
export async function createDatabase(access: InfluxAccess): Promise<() => Promise<void>> {
  const version = (await call(access, '/ping')).headers.get('x-influxdb-version') ?? '';
  if (!/^v?2\./.test(version)) {
    await queryInflux(access, `CREATE DATABASE "${access.bucket}"`);
    return async () => void (await queryInflux(access, `DROP DATABASE "${access.bucket}"`));
  }
  const found = await call(access, `/api/v2/orgs?org=${encodeURIComponent(access.org)}`);
  const { orgs }: { orgs: { id: string }[] } = await found.json();
  const body = JSON.stringify({ orgID: orgs[0]?.id, name: access.bucket, retentionRules: [] });
  const { id }: { id: string } = await (
    await call(access, '/api/v2/buckets', { method: 'POST', body })
  ).json();
  return async () => void (await call(access, `/api/v2/buckets/${id}`, { method: 'DELETE' }));
}
