import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { spoolFiles } from '../influxdb/rig.ts';
import { type App, type AppOptions, runApp, startApp } from '../support/app.ts';
import type { Row } from '../support/influx-http.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';

export const fixture = (name: string) => new URL(`fixtures/${name}`, import.meta.url);

/** An InfluxDB, or a front of one. `query` asks the real server. */
interface Destination {
  env: Record<string, string>;
  query(influxql: string): Promise<Row[]>;
}

const QUERIES_IN_REQUEST = 2;

/** Starts apps on one data directory, and remembers each request sent to them, to compare with InfluxDB. */
export class Traffic {
  readonly directory = tempDirectory('data');
  readonly spool = join(this.directory, 'spool');
  readonly #sent: { id: string; location: string }[] = [];

  constructor(private readonly destination: Destination) {}

  get #env() {
    return { ...this.destination.env, ACME_OTEL_DIR: this.directory, ACME_OTEL_INTERVAL_MS: '200' };
  }

  async start({ env, ...options }: AppOptions = {}): Promise<App> {
    const app = await startApp(fixture('library.cjs'), { ...options, env: { ...this.#env, ...env } });
    onTestFinished(async () => void (await app.stop('SIGKILL')));
    return app;
  }

  /** Each request has a route of its own, so that it is also a sample. Keep an app under 500 requests. */
  async send(app: App, count: number): Promise<void> {
    for (let done = 0; done < count; done++) {
      const number = this.#sent.length;
      const [id, route] = [`request-${number}`, `shelf-${number}`];
      this.#sent.push({ id, location: `GET /${route}/:id` });
      const response = await fetch(`${app.url}/${route}/${number}`, { headers: { 'x-request-id': id } });
      expect([response.status, await response.text()]).toEqual([200, 'ok']);
    }
  }

  spooled(): string[] {
    return spoolFiles(this.spool);
  }

  /** Runs processes that record nothing until the spool is empty. */
  async drain(): Promise<void> {
    const idle = new URL('../agent/fixtures/idle.cjs', import.meta.url);
    const isEmpty = async (): Promise<boolean> => {
      if (this.spooled().length > 0) await runApp(idle, { env: this.#env });
      return this.spooled().length === 0;
    };
    await waitFor(isEmpty, { what: 'an empty spool' });
  }

  /** What InfluxDB should hold. */
  sent() {
    const requests: Record<string, number> = {};
    for (const { location } of this.#sent) requests[location] = (requests[location] ?? 0) + 1;
    const total = this.#sent.length;
    return {
      requests,
      total,
      queries: total * QUERIES_IN_REQUEST,
      samples: this.#sent.map(({ id }) => id).sort(),
      sampledQueries: total * QUERIES_IN_REQUEST,
      dropped: 0,
    };
  }

  async stored(): Promise<ReturnType<Traffic['sent']>> {
    const { query } = this.destination;
    const one = async (influxql: string) => Number((await query(influxql))[0]?.n ?? 0);
    const requests = await query('SELECT sum(count) FROM requests GROUP BY location');
    const samples = await query(`SELECT request_id FROM spans WHERE kind = 'request'`);
    return {
      requests: Object.fromEntries(requests.map(({ location, sum }) => [location, sum])),
      total: await one('SELECT sum(count) AS n FROM requests_total'),
      queries: await one('SELECT sum(count) AS n FROM sql_queries'),
      samples: samples.map((row) => String(row.request_id)).sort(),
      sampledQueries: await one(`SELECT count(span_id) AS n FROM spans WHERE kind = 'sql'`),
      dropped: await one('SELECT sum(points_dropped) AS n FROM runtime'),
    };
  }

  /** Waits until InfluxDB holds exactly what was sent, or that with the given differences. */
  async expectStored(differences: Partial<ReturnType<Traffic['sent']>> = {}): Promise<void> {
    await expect
      .poll(() => this.stored(), { timeout: 40_000, interval: 100 })
      .toEqual({ ...this.sent(), ...differences });
  }

  /**
   * Checks that the running app delivers everything by itself, and that its end doubles nothing.
   * Returns its messages.
   */
  async finish(app: App, differences: Parameters<Traffic['expectStored']>[0] = {}): Promise<string[]> {
    await this.expectStored(differences);
    const messages = await stop(app);
    await this.drain();
    await this.expectStored(differences);
    return messages;
  }
}

/** Ends an app as its unmonitored self would end, and returns what it printed after the first line. */
export async function stop(app: App): Promise<string[]> {
  expect(await app.stop()).toEqual({ code: null, signal: 'SIGTERM' });
  expect(app.stdout).toBe(`listening ${app.port}\n`);
  return app.stderr.trim().split('\n').slice(1);
}

export function printed(app: App, message: RegExp): Promise<unknown> {
  return waitFor(() => message.test(app.stderr), { what: `the message ${message}` });
}
