import { CONNECTIONS, Contestant, type Rig, type Round, runRound } from './contestant.ts';
import { atMost, median, printTable, shown, spread, type Verdict } from './figures.ts';
import { early, idle, paced } from './ordinary-traffic.ts';
import { OURS, SECOND_BUILD, type SetUpName, STOCK, withSecondBuild } from './set-ups.ts';
import { EMPTY, FIVE, ORM, type Work, wide } from './works.ts';

const TRIMMED = 'stock, no connect spans';
const ALL = ['bare', 'floor', ...OURS, STOCK, TRIMMED, 'dd-trace'] as const;
const WARM_UP_ROUNDS = 3;

const figure = (contestant: Contestant, name: keyof Round) => contestant.rounds.map((round) => round[name]);

async function enter(whole: Work, names: readonly SetUpName[], rig: Rig): Promise<Contestant[]> {
  const inTurn = Math.ceil(whole.requests / whole.turns / rig.shorten / CONNECTIONS) * CONNECTIONS;
  const work = { ...whole, requests: inTurn * whole.turns };
  const field: Contestant[] = [];
  for (const name of names) field.push(await Contestant.start(name, work, rig));
  for (const each of field) await each.takeTurn(work.requests * WARM_UP_ROUNDS, { flush: true });
  for (const each of field) await each.startProfile();
  return field;
}

/** Stops the set-ups, prints their table, and returns the readers of its medians. */
async function finish(field: readonly Contestant[], rig: Rig) {
  const named = (name: SetUpName) => field[field.findIndex((each) => each.name === name)];
  const added = (name: SetUpName, key: keyof Round) =>
    figure(named(name), key).map((value, round) => value - named('bare').rounds[round][key]);
  const rows = [];
  for (const each of field) {
    await each.saveProfile(`${each.work.name}-${each.work.routes}`);
    rows.push({
      'set-up': each.name,
      'CPU µs': spread(figure(each, 'cpuMicros')),
      'added µs': each.name === 'bare' ? '' : spread(added(each.name, 'cpuMicros')),
      'requests/s': spread(figure(each, 'perSecond')),
      'p99 ms': spread(figure(each, 'p99Ms')),
      'RSS MB': spread(figure(each, 'rssMb')),
      'bytes sent': spread(figure(each, 'bytes')),
      'longest stall ms': spread(figure(each, 'stallMs')),
      'delivered %': shown((await each.deliveredShare()) * 100),
    });
    await each.process.stop();
  }
  printTable(`${rig.node.name}: ${field[0].work.title}`, rows);
  return {
    addedInRounds: (name: SetUpName) => added(name, 'cpuMicros'),
    value: (name: SetUpName, key: keyof Round) => median(figure(named(name), key)),
    added: (name: SetUpName, key: keyof Round = 'cpuMicros') => median(added(name, key)),
  };
}

async function race(work: Work, names: readonly SetUpName[], rig: Rig, rounds: number, options = {}) {
  const field = await enter(work, withSecondBuild(names, rig), rig);
  for (let round = 0; round < rounds; round++) await runRound(field, options);
  return finish(field, rig);
}

async function cheapestAt(work: Work, rig: Rig, rounds: number): Promise<Verdict[]> {
  const { added } = await race(work, ALL, rig, rounds);
  const peer = Math.min(added(STOCK), added(TRIMMED), added('dd-trace'));
  return OURS.map((ours) =>
    atMost(`${ours}: CPU added / the cheaper peer's, ${work.title}`, added(ours) / peer, 1),
  );
}

function noSlower(oursMicros: readonly number[], secondMicros: readonly number[]): Verdict {
  const differences = oursMicros.map((micros, round) => micros - secondMicros[round]);
  return {
    figure: `${OURS[0]}: CPU µs above the second build's`,
    result: spread(differences),
    target: 'at most 0',
    isMet: median(differences) <= 0,
  };
}

export const PARTS: Record<string, (rig: Rig, rounds: number) => Promise<Verdict[]>> = {
  async five(rig, rounds) {
    const { value, added, addedInRounds } = await race(FIVE, ALL, rig, rounds);
    return [
      ...OURS.flatMap((ours) => [
        atMost(`${ours}: CPU added / stock's`, added(ours) / added(STOCK), 0.3),
        atMost(`${ours}: CPU added / dd-trace's`, added(ours) / added('dd-trace'), 0.5),
        atMost(`${ours}: RSS added / stock's`, added(ours, 'rssMb') / added(STOCK, 'rssMb'), 1),
      ]),
      atMost("bytes sent / stock's", value(OURS[0], 'bytes') / value(STOCK, 'bytes'), 0.02),
      ...(rig.secondBuild ? [noSlower(addedInRounds(OURS[0]), addedInRounds(SECOND_BUILD))] : []),
    ];
  },

  paced,
  idle,
  early,
  empty: (rig, rounds) => cheapestAt(EMPTY, rig, rounds),
  orm: (rig, rounds) => cheapestAt(ORM, rig, rounds),

  async start(rig, rounds) {
    const timesMs = new Map(withSecondBuild(ALL, rig).map((name) => [name, [] as number[]]));
    for (let round = 0; round < rounds; round++) {
      for (const [name, times] of timesMs) {
        const contestant = await Contestant.start(name, FIVE, rig);
        times.push(contestant.startUpMs);
        await contestant.process.stop();
      }
    }
    printTable(
      `${rig.node.name}: start-up`,
      [...timesMs].map(([name, times]) => ({ 'set-up': name, 'ms to listen': spread(times) })),
    );
    const added = (name: SetUpName) => median(timesMs.get(name) ?? []) - median(timesMs.get('bare') ?? []);
    return OURS.map((ours) => atMost(`${ours}: start-up added / stock's`, added(ours) / added(STOCK), 1));
  },

  /** Every round ends a window, so all 2,000 series are written within it. */
  async stall(rig, rounds) {
    const { value } = await race(wide(400), ['bare', ...OURS, STOCK], rig, rounds, { watchStalls: true });
    return OURS.map((ours) =>
      atMost(`${ours}: longest stall / stock's`, value(ours, 'stallMs') / value(STOCK, 'stallMs'), 1),
    );
  },

  /** Windows end by the clock here: what one costs depends on the series, not on the requests in it. */
  async scale(rig, rounds) {
    // Both sizes share their rounds, or the machine's drift between them would count as growth.
    const few = await enter({ ...wide(40), turns: 10 }, ['bare', OURS[0]], rig);
    const many = await enter({ ...wide(400), turns: 10 }, ['bare', OURS[0]], rig);
    for (let round = 0; round < rounds; round++) await runRound([...few, ...many], { flush: false });
    for (const field of [few, many]) await finish(field, rig);
    const overBare = ([bare, ours]: Contestant[], round: number) =>
      ours.rounds[round].cpuMicros / bare.rounds[round].cpuMicros;
    const growths = Array.from(
      { length: rounds },
      (_, round) => overBare(many, round) / overBare(few, round),
    );
    return [atMost('CPU over bare, at ten times the routes and fingerprints', median(growths), 1.1)];
  },
};
