import { authorization, databaseOf, type Generation, type InfluxConnection } from './connection.ts';
import { Fault, faultOf, quotable, serverMessage } from './fault.ts';
import { list, member, parseJson } from './json.ts';
import { type Answer, Transport, type TransportOptions } from './transport.ts';

/** Proxies refuse long URLs, and early releases of InfluxDB 3 take queries only by GET. */
const MAX_GET_LENGTH = 6000;
const NO_DATABASE = /database not found|bucket .*not found/i;

export interface Identity {
  readonly generation: Generation;
  /** Missing when the server did not say, and `generation` is a guess. */
  readonly version?: string;
}

export interface Statement {
  readonly text: string;
  readonly values?: Readonly<Record<string, string>>;
}

export interface Series {
  readonly tags: unknown;
  readonly columns: unknown[];
  readonly rows: unknown[][];
}

/** The HTTP API of InfluxDB 1.x, 2.x and 3 behind one face. Its methods reject with a `Fault`. */
export class Server {
  readonly connection: InfluxConnection;
  readonly transport: Transport;
  #identity: Promise<Identity> | undefined;

  constructor(connection: InfluxConnection, options: TransportOptions) {
    this.connection = connection;
    this.transport = new Transport(connection.url, options);
  }

  identify(): Promise<Identity> {
    this.#identity ??= this.#ping();
    return this.#identity;
  }

  forget(): void {
    this.#identity = undefined;
  }

  /** Explains a bad answer. What answers next may be another version, so it is asked again. */
  fault(answer: Answer, generation: Generation): Fault {
    this.forget();
    return faultOf(answer, this.connection, generation);
  }

  /** Posts line protocol, and leaves the answer to the caller. */
  async write(text: string): Promise<{ answer: Answer; generation: Generation }> {
    const { generation, version } = await this.identify();
    const answer = await this.#write(text, generation);
    const pathIsMissing = answer.status === 404 && serverMessage(answer) === undefined;
    if (version || generation === 1 || !pathIsMissing) return { answer, generation };
    this.#identity = Promise.resolve({ generation: 1 });
    return { answer: await this.#write(text, 1), generation: 1 };
  }

  /** Runs InfluxQL, and gives the series of all its statements. A database that does not exist has no series. */
  async query({ text, values }: Statement): Promise<Series[]> {
    const { generation } = await this.identify();
    const target = { ...databaseOf(this.connection), epoch: 'ms' };
    const statement = { q: text, ...(values && { params: JSON.stringify(values) }) };
    const form = new URLSearchParams(statement).toString();
    const answer = await this.transport.send({
      path: '/query',
      authorization: authorization(this.connection, generation),
      ...(form.length > MAX_GET_LENGTH || text.startsWith('CREATE')
        ? { parameters: target, body: { type: 'form', text: form } }
        : { parameters: { ...target, ...statement } }),
    });
    const results = member(parseJson(answer.body), 'results');
    const error =
      list(results)
        .map((result) => member(result, 'error'))
        .find(Boolean) ?? serverMessage(answer);
    if (typeof error === 'string' && NO_DATABASE.test(error)) {
      if (generation === 2) await this.#refuseIfHidden();
      return [];
    }
    if (typeof error === 'string' && [200, 400].includes(answer.status)) throw this.#queryFault(error);
    if (answer.status !== 200 || !Array.isArray(results)) throw this.fault(answer, generation);
    const series = list(results).flatMap((result) => list(member(result, 'series')));
    if ([...list(results), ...series].some((part) => member(part, 'partial') === true)) {
      throw this.#queryFault('more rows than its max-row-limit');
    }
    return series.map((one) => ({
      tags: member(one, 'tags'),
      columns: list(member(one, 'columns')),
      rows: list(member(one, 'values')).map(list),
    }));
  }

  async hasDatabase(): Promise<boolean> {
    const names = [this.connection.bucket, databaseOf(this.connection).db];
    const series = await this.query({ text: 'SHOW DATABASES' });
    return series.some(({ rows }) => rows.some(([name]) => names.includes(String(name))));
  }

  /** Whether the bucket exists, found with a write of no points: that also tries the credentials and the org. */
  async tryWriting(): Promise<boolean> {
    const { answer, generation } = await this.write('');
    if (answer.status === 204) return true;
    const fault = this.fault(answer, generation);
    if (fault.kind === 'bucket' && generation === 1) return false;
    if (answer.status === 400 && fault.kind === 'url' && serverMessage(answer) !== undefined) return true;
    throw fault;
  }

  /** 2.x says "not found" also of a bucket that the token may only write, or that InfluxQL has no name for. */
  async #refuseIfHidden(): Promise<void> {
    if (!(await this.tryWriting().catch(() => false))) return;
    const { url, bucket } = this.connection;
    const text = `INFLUX_TOKEN can write "${bucket}" at ${url} but not read it. Give the token read access, or map a database of that name to the bucket (influx v1 dbrp create).`;
    throw new Fault('credentials', text);
  }

  #queryFault(reason: string): Fault {
    const { url } = this.connection;
    const text = `InfluxDB at ${url} could not answer a query (${quotable(reason, this.connection)}). Try a shorter time range, or check the server's limits.`;
    return new Fault('query', text);
  }

  #write(text: string, generation: Generation): Promise<Answer> {
    const { org, bucket } = this.connection;
    return this.transport.send({
      ...(generation === 1
        ? { path: '/write', parameters: { ...databaseOf(this.connection), precision: 'n' } }
        : { path: '/api/v2/write', parameters: { org, bucket, precision: 'ns' } }),
      authorization: authorization(this.connection, generation),
      body: { type: 'lines', text },
    });
  }

  async #ping(): Promise<Identity> {
    const ping = (as: Generation): Promise<Answer> =>
      this.transport.send({ path: '/ping', authorization: authorization(this.connection, as) });
    let answer = await ping(3);
    if (answer.status === 401 && this.connection.username) answer = await ping(1);
    const { status, headers, body } = answer;
    if (status === 0 || status === 429 || status >= 500) throw this.fault(answer, 3);

    const stated = headers['x-influxdb-version'] ?? member(parseJson(body), 'version');
    if (typeof stated !== 'string') return { generation: this.connection.username ? 1 : 2 };
    const version = quotable(stated, this.connection).replace(/^v/, '');
    if (version.startsWith('1.')) return { generation: 1, version };
    return { generation: version.startsWith('3.') ? 3 : 2, version };
  }
}
