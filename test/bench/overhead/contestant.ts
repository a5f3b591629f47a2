import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import type { NodeBinary } from '../../support/nodes.ts';
import { CACHE } from '../../support/paths.ts';
import { moveToAppCore } from './cores.ts';
import { appFile, MeasuredProcess } from './measured-process.ts';
import { saveProfile } from './profiles.ts';
import { SET_UPS, type SetUp, type SetUpName, type Surroundings } from './set-ups.ts';
import type { Work } from './works.ts';

export interface Rig extends Surroundings {
  node: NodeBinary;
  databaseUrl: string;
  /** Divides durations and the requests of a round. */
  shorten: number;
  profile: boolean;
}

export type Round = Record<'cpuMicros' | 'perSecond' | 'p99Ms' | 'rssMb' | 'bytes' | 'stallMs', number>;

export const CONNECTIONS = 10;

/** One process of the app, under one set-up. */
export class Contestant {
  readonly rounds: Round[] = [];
  startUpMs = 0;
  startUpCpuMicros = 0;
  #url = '';
  #sent = 0;
  // Two sockets, so that a hiccup does not make all set-ups fill their pools at once.
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 2 });
  #round = { cpuMicros: 0, bytes: 0, elapsedMs: 0, stallMs: 0, latenciesMs: [] as number[] };

  private constructor(
    readonly name: SetUpName,
    readonly work: Work,
    private readonly setUp: SetUp,
    private readonly rig: Rig,
    readonly process: MeasuredProcess,
  ) {}

  static async start(name: SetUpName, work: Work, rig: Rig): Promise<Contestant> {
    const setUp: SetUp = await SET_UPS[name](rig);
    const startedMs = performance.now();
    const process = new MeasuredProcess([appFile('app.cjs')], {
      node: rig.node.path,
      setUp,
      env: { DATABASE_URL: rig.databaseUrl, WORK: work.name, ROUTES: String(work.routes) },
    });
    moveToAppCore(process.child.pid);
    const contestant = new Contestant(name, work, setUp, rig, process);
    [{ answer: contestant.#url }] = await once(process.child, 'message');
    contestant.startUpMs = performance.now() - startedMs;
    contestant.startUpCpuMicros = await process.ask('cpuMicros');
    return contestant;
  }

  async startProfile(): Promise<void> {
    if (this.#isProfiled()) await this.process.ask('startProfile');
  }

  async saveProfile(part: string): Promise<void> {
    const file = `${part} ${this.rig.node.name} ${this.name}`.toLowerCase().replace(/\W+/g, '-');
    if (this.#isProfiled()) await saveProfile(this.process, join(CACHE, 'profiles', `${file}.cpuprofile`));
  }

  /** Sends requests by the clock, whether or not the last one has been answered. */
  async servePaced(amount: number, gapMs: number, offsetMs: number): Promise<void> {
    const startMs = performance.now() + offsetMs;
    const answers = [];
    for (let sent = 0; sent < amount; sent++) {
      await sleep(Math.max(0, startMs + sent * gapMs - performance.now()));
      answers.push(this.#request());
    }
    await Promise.all(answers);
  }

  async startRound(): Promise<void> {
    this.#round = {
      cpuMicros: await this.process.ask('cpuMicros'),
      bytes: this.#bytesSent(),
      elapsedMs: 0,
      stallMs: 0,
      latenciesMs: [],
    };
  }

  /** Serves its part of a round. With `flush` it then exports all that it holds. Returns the load's ms. */
  async takeTurn(amount: number, { flush = false, watchStalls = false } = {}): Promise<number> {
    const round = this.#round;
    if (watchStalls) await this.process.ask('watchStalls');
    const { latenciesMs, elapsedMs } = await this.#load(amount);
    if (flush) await this.process.ask('flush');
    round.latenciesMs = round.latenciesMs.concat(latenciesMs);
    round.elapsedMs += elapsedMs;
    round.stallMs = Math.max(
      round.stallMs,
      watchStalls ? await this.process.ask('longestStallMs') : Number.NaN,
    );
    return elapsedMs;
  }

  /** While it waits for its turn, or its timers would be charged for everyone else's turns too. */
  suspend(isSuspended: boolean): void {
    this.process.child.kill(isSuspended ? 'SIGSTOP' : 'SIGCONT');
  }

  /** The CPU is all that it used since `startRound`. */
  async endRound(): Promise<Round> {
    const { cpuMicros, bytes, elapsedMs, stallMs, latenciesMs } = this.#round;
    const amount = latenciesMs.length;
    return {
      cpuMicros: ((await this.process.ask('cpuMicros')) - cpuMicros) / amount,
      perSecond: (amount * 1000) / elapsedMs,
      p99Ms: latenciesMs.sort((a, b) => a - b)[Math.floor(amount * 0.99)],
      stallMs,
      rssMb: (await this.process.ask('rssBytes')) / 2 ** 20,
      bytes: (this.#bytesSent() - bytes) / amount,
    };
  }

  /** The share of its requests and queries that arrived. Ours must be exact, and a peer must have worked. */
  async deliveredShare(): Promise<number> {
    if (!this.setUp.delivered) return Number.NaN;
    await this.process.ask('flush');
    const { requests, queries } = await this.setUp.delivered();
    const expected = this.#sent * this.work.queries;
    const share = (requests + queries) / (this.#sent + expected);
    if (this.name.startsWith('ours') ? requests !== this.#sent || queries !== expected : share < 0.5) {
      throw new Error(
        `${this.name} delivered ${requests} of ${this.#sent} requests and ${queries} of ${expected} queries.`,
      );
    }
    return share;
  }

  #isProfiled(): boolean {
    return this.rig.profile && this.setUp.preload === 'ours.cjs';
  }

  async #request(): Promise<void> {
    const [response] = await once(get(`${this.#url}/0/7`, { agent: this.#agent }), 'response');
    await once(response.resume(), 'end');
    if (response.statusCode !== 200) throw new Error(`${this.name} answered with ${response.statusCode}.`);
    this.#sent++;
  }

  #bytesSent(): number {
    return this.setUp.bytesSent?.() ?? Number.NaN;
  }

  async #load(amount: number) {
    // Each connection goes on from where its last turn ended, so that short turns reach every route.
    const first = Math.floor(this.#sent / CONNECTIONS);
    const requests = Array.from({ length: this.work.routes }, (_, place) => {
      const route = (first + place) % this.work.routes;
      return { path: `/${route}/${(route % 50) + 7}` };
    });
    const latenciesMs: number[] = [];
    const startedMs = performance.now();
    let elapsedMs = 0;
    const load = autocannon({
      url: this.#url,
      amount,
      connections: CONNECTIONS,
      requests,
      sampleInt: 20,
      timeout: 60,
    });
    load.on('response', (_client, _status, _bytes, latencyMs) => {
      latenciesMs.push(latencyMs);
      elapsedMs = performance.now() - startedMs;
    });
    const result = await load;
    if (result['2xx'] !== amount) {
      const { non2xx, errors, timeouts } = result;
      const causes = JSON.stringify({ non2xx, errors, timeouts, endedBy: this.process.child.signalCode });
      throw new Error(`${this.name} answered ${result['2xx']} of ${amount} requests: ${causes}`);
    }
    this.#sent += amount;
    return { latenciesMs, elapsedMs };
  }
}

/** One round for each, in short turns. Each pass starts with another, so that none always follows the same one. */
export async function runRound(field: readonly Contestant[], { flush = true, watchStalls = false } = {}) {
  const { requests, turns } = field[0].work;
  for (const each of field) {
    await each.startRound();
    each.suspend(true);
  }
  for (let pass = 0; pass < turns; pass++) {
    for (const place of field.keys()) {
      const each = field[(place + pass + field[0].rounds.length) % field.length];
      each.suspend(false);
      await each.takeTurn(requests / turns, { watchStalls, flush: flush && pass === turns - 1 });
      each.suspend(true);
    }
  }
  for (const each of field) each.suspend(false);
  const rounds = await Promise.all(field.map((each) => each.endRound()));
  for (const [place, each] of field.entries()) each.rounds.push(rounds[place]);
}
