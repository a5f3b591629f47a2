import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../support/free-port.ts';
import { MeasuredProcess } from '../overhead/measured-process.ts';
import type { SetUp } from '../overhead/set-ups.ts';
import type { Call, RealApp } from './real-app.ts';

export interface Launch {
  app: RealApp;
  folder: string;
  node: string;
  isProfiled: boolean;
  setUp: SetUp;
  databaseUrl: string;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** One process of a real app, under one set-up. */
export class RunningApp {
  sent = 0;
  readonly #turns: AsyncGenerator<void>;

  private constructor(
    app: RealApp,
    readonly process: MeasuredProcess,
    private readonly port: number,
    readonly bootCpuMs: number,
  ) {
    this.#turns = app.load((call) => this.#send(call));
  }

  static async boot({ app, folder, node, isProfiled, setUp, databaseUrl }: Launch): Promise<RunningApp> {
    const port = await freePort();
    const process = new MeasuredProcess(app.command, {
      node,
      setUp,
      cwd: folder,
      env: {
        ...app.env,
        NODE_ENV: 'production',
        PORT: String(port),
        DATABASE_URL: databaseUrl,
        ...(isProfiled && { PROFILE_BOOT: '1' }),
      },
    });
    while (!(await isListening(port))) await sleep(100);
    return new RunningApp(app, process, port, (await process.ask('cpuMicros')) / 1000);
  }

  async takeTurn(): Promise<void> {
    await this.#turns.next();
  }

  /** All that it has used, once it has exported what it holds. */
  async flushedCpuMs(): Promise<number> {
    await this.process.ask('flush');
    return (await this.process.ask('cpuMicros')) / 1000;
  }

  async #send({ path, body, token, method = body ? 'POST' : 'GET' }: Call) {
    this.sent++;
    const response = await fetch(`http://127.0.0.1:${this.port}${path}`, {
      method,
      headers: {
        // A connection that idles through the others' turns would race the server's timeout.
        connection: 'close',
        'content-type': 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
      },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    // GraphQL fails with a status of 200.
    if (!response.ok || text.startsWith('{"errors"')) {
      throw new Error(`${method} ${path} got ${response.status}: ${text}\n${this.process.output}`);
    }
    return { body: JSON.parse(text), headers: response.headers };
  }
}
