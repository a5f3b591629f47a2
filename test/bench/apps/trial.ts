import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { saveProfile } from '../overhead/profiles.ts';
import { ddTrace, embedded, type SetUp, stock } from '../overhead/set-ups.ts';
import type { RealApp } from './real-app.ts';
import { type Launch, RunningApp } from './running-app.ts';
import { createDatabase, statementsOf } from './server-statistics.ts';

export type Phase = 'boot' | 'first' | 'warm';
/** CPU in ms by set-up: once for the boot and the first requests, and for a request of each warm stretch. */
export type Costs = Record<string, Record<Phase, number[]>>;

export interface Trial {
  app: RealApp;
  folder: string;
  results: string;
  node: string;
  serverUrl: string;
  names: string[];
  warmStretches: number;
  /** The last trial is the one whose findings are judged, and that may be profiled. */
  isLast: boolean;
  profile: boolean;
}

const FIRST_REQUESTS = 300;
const WARM_UP_REQUESTS = 600;
const STRETCH_REQUESTS = 190;

export const SET_UPS: Record<string, (results: string) => Promise<SetUp>> = {
  plain: async () => ({}),
  async ours(results) {
    const store = join(results, 'store');
    rmSync(store, { recursive: true, force: true });
    return embedded(store);
  },
  stock: () => stock({ NO_FASTIFY: '1' }),
  'dd-trace': ddTrace,
};

/** Each pass starts with another, so that none always follows the same one. */
async function serveUpTo(total: number, field: readonly RunningApp[]): Promise<void> {
  for (let pass = 0; field[0].sent < total; pass++) {
    for (const place of field.keys()) await field[(place + pass) % field.length].takeTurn();
  }
}

/** Boots all set-ups at once on empty databases, and lets them take the load in turns. */
export async function runTrial(trial: Trial) {
  const { app, folder, results, node, serverUrl, names, isLast } = trial;
  const launches: Launch[] = [];
  for (const name of names) {
    launches.push({
      app,
      folder,
      node,
      isProfiled: trial.profile && isLast && name === 'ours',
      setUp: await SET_UPS[name](results),
      databaseUrl: await createDatabase(serverUrl, { isWatched: isLast && name === 'ours' }),
    });
  }
  const field = await Promise.all(launches.map(RunningApp.boot));
  const readCpuMs = () => Promise.all(field.map((each) => each.flushedCpuMs()));
  const profiled = field.find((_, place) => launches[place].isProfiled)?.process;
  const endProfile = async (phase: Phase) =>
    profiled && saveProfile(profiled, join(results, `${phase}.cpuprofile`));
  await endProfile('boot');

  await profiled?.ask('startProfile');
  await serveUpTo(FIRST_REQUESTS, field);
  const firstMs = await readCpuMs();
  await endProfile('first');
  const costs = field.map(({ bootCpuMs }, place) => ({
    boot: [bootCpuMs],
    first: [firstMs[place] - bootCpuMs],
    warm: [] as number[],
  }));

  const stretches = isLast ? trial.warmStretches : 0;
  if (stretches > 0) {
    await serveUpTo(WARM_UP_REQUESTS, field);
    await profiled?.ask('startProfile');
  }
  for (let stretch = 0; stretch < stretches; stretch++) {
    const [beforeMs, before] = [await readCpuMs(), field[0].sent];
    await serveUpTo(before + STRETCH_REQUESTS, field);
    for (const [place, cpuMs] of (await readCpuMs()).entries()) {
      costs[place].warm.push((cpuMs - beforeMs[place]) / (field[0].sent - before));
    }
  }
  if (stretches > 0) await endProfile('warm');

  const { sent } = field[0];
  for (const [place, { setUp }] of launches.entries()) {
    const queries = (await setUp.delivered?.())?.queries ?? sent;
    if (queries < sent) throw new Error(`${names[place]} delivered ${queries} queries of ${sent} requests.`);
    await field[place].process.stop();
  }
  const ours = launches[names.indexOf('ours')];
  return {
    costs: Object.fromEntries(names.map((name, place) => [name, costs[place]])),
    sent,
    statements: ours && (await statementsOf(ours.databaseUrl)),
  };
}
