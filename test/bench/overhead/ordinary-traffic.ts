// The parts that follow a process from its start, while its code is cold.
import { setTimeout as sleep } from 'node:timers/promises';
import { CONNECTIONS, Contestant, type Rig } from './contestant.ts';
import { atMost, printTable, shown, type Verdict } from './figures.ts';
import { OURS, type SetUpName, STOCK, withSecondBuild } from './set-ups.ts';
import { FIVE } from './works.ts';

const PEERS = [STOCK, 'dd-trace'] as const;
const PACED_SECONDS = 90;
const RATES = [
  { perSecond: 5, most: 0.6 },
  { perSecond: 50, most: 0.45 },
];
/** The short first windows are over by then. */
const SETTLING_SECONDS = 65;
/** One whole window of InfluxDB's. */
const IDLE_SECONDS = 60;
const EARLY_SECONDS = { from: 4, to: 10 };
const TURN_MS = 400;

function startAll(names: readonly SetUpName[], rig: Rig): Promise<Contestant[]> {
  return Promise.all(withSecondBuild(names, rig).map((name) => Contestant.start(name, FIVE, rig)));
}

const cpuMicrosOf = (field: readonly Contestant[]) =>
  Promise.all(field.map((each) => each.process.ask('cpuMicros')));

/** Stops the set-ups, prints each column of CPU, and returns a reader of what each added in the first. */
async function finish(
  field: readonly Contestant[],
  { title, profileName }: { title: string; profileName: string },
  columns: Record<string, number[]>,
) {
  const rows = [];
  for (const [place, each] of field.entries()) {
    await each.saveProfile(profileName);
    const cells = Object.entries(columns).flatMap(([column, micros]) => [
      [column, shown(micros[place])],
      [`${column}, added`, place === 0 ? '' : shown(micros[place] - micros[0])],
    ]);
    const delivered = shown((await each.deliveredShare()) * 100);
    rows.push({ 'set-up': each.name, ...Object.fromEntries(cells), 'delivered %': delivered });
    await each.process.stop();
  }
  printTable(title, rows);
  const [micros] = Object.values(columns);
  return (name: SetUpName) => micros[field.findIndex((each) => each.name === name)] - micros[0];
}

/** CPU for a request, from the moment of listening and in the last third alone. */
async function pace(field: readonly Contestant[], perSecond: number, seconds: number) {
  const third = Math.ceil((perSecond * seconds) / 3);
  const gapMs = 1000 / perSecond;
  // The set-ups' requests are spread over the gap, so that they do not queue for the core.
  const serve = (amount: number) =>
    Promise.all(field.map((each, place) => each.servePaced(amount, gapMs, (gapMs * place) / field.length)));
  await serve(2 * third);
  const before = await cpuMicrosOf(field);
  await serve(third);
  const after = await cpuMicrosOf(field);
  await Promise.all(field.map((each) => each.process.ask('flush')));
  const flushed = await cpuMicrosOf(field);
  return {
    'µs a request': field.map((each, place) => (flushed[place] - each.startUpCpuMicros) / (3 * third)),
    'last third': field.map((_, place) => (after[place] - before[place]) / third),
  };
}

/** Both rates run at once. With both Nodes too the app's core would be full, and requests would come in batches. */
export async function paced(rig: Rig): Promise<Verdict[]> {
  const seconds = PACED_SECONDS / rig.shorten;
  const fields = await Promise.all(RATES.map(() => startAll(['bare', 'floor', ...OURS, ...PEERS], rig)));
  for (const each of fields.flat()) await each.startProfile();
  const results = await Promise.all(RATES.map(({ perSecond }, at) => pace(fields[at], perSecond, seconds)));
  const verdicts = [];
  for (const [at, { perSecond, most }] of RATES.entries()) {
    const load = `${perSecond} requests a second`;
    const title = `${rig.node.name}: ${load}, over the first ${shown(seconds)} s`;
    const added = await finish(fields[at], { title, profileName: `paced-${perSecond}` }, results[at]);
    const peer = Math.min(...PEERS.map(added));
    for (const ours of OURS) {
      verdicts.push(atMost(`${ours}: CPU added / the cheaper peer's, ${load}`, added(ours) / peer, most));
    }
  }
  return verdicts;
}

export async function idle(rig: Rig): Promise<Verdict[]> {
  const field = await startAll(['bare', ...OURS, ...PEERS], rig);
  await Promise.all(field.map((each) => each.servePaced(20, 50, 0)));
  await sleep((SETTLING_SECONDS * 1000) / rig.shorten);
  for (const each of field) await each.startProfile();
  const seconds = IDLE_SECONDS / rig.shorten;
  const before = await cpuMicrosOf(field);
  await sleep(seconds * 1000);
  const micros = (await cpuMicrosOf(field)).map((after, place) => (after - before[place]) / seconds);
  const title = `${rig.node.name}: idle for ${shown(seconds)} s`;
  const added = await finish(field, { title, profileName: 'idle' }, { 'µs a second': micros });
  return OURS.map((ours) => atMost(`${ours}: CPU added when idle, µs a second`, added(ours), 1000));
}

/** The seconds are each process's own time under load, which it gets in short turns. */
export async function early(rig: Rig): Promise<Verdict[]> {
  const field = await startAll(['bare', ...OURS, ...PEERS], rig);
  const progress = field.map(() => ({ loadedMs: 0, amount: 50 }));
  async function loadUntil(seconds: number): Promise<void> {
    const untilMs = (seconds * 1000) / rig.shorten;
    for (const each of field) each.suspend(true);
    for (let turn = 0; progress.some(({ loadedMs }) => loadedMs < untilMs); turn++) {
      const place = (turn + Math.floor(turn / field.length)) % field.length;
      const own = progress[place];
      if (own.loadedMs >= untilMs) continue;
      field[place].suspend(false);
      const elapsedMs = await field[place].takeTurn(own.amount);
      field[place].suspend(true);
      own.loadedMs += elapsedMs;
      own.amount = Math.ceil((own.amount * TURN_MS) / rig.shorten / elapsedMs / CONNECTIONS) * CONNECTIONS;
    }
    for (const each of field) each.suspend(false);
  }
  await loadUntil(EARLY_SECONDS.from);
  for (const each of field) {
    await each.startProfile();
    await each.startRound();
  }
  await loadUntil(EARLY_SECONDS.to);
  const rounds = await Promise.all(field.map((each) => each.endRound()));

  const load = `seconds ${shown(EARLY_SECONDS.from / rig.shorten)} to ${shown(EARLY_SECONDS.to / rig.shorten)} of full load`;
  const added = await finish(
    field,
    { title: `${rig.node.name}: ${load}`, profileName: 'early' },
    { 'µs a request': rounds.map(({ cpuMicros }) => cpuMicros) },
  );
  return OURS.flatMap((ours) => [
    atMost(`${ours}: CPU added / stock's, ${load}`, added(ours) / added(STOCK), 0.3),
    atMost(`${ours}: CPU added / dd-trace's, ${load}`, added(ours) / added('dd-trace'), 0.5),
  ]);
}
