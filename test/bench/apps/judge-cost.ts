import { atMost, median, printTable, shown, spread, type Verdict } from '../overhead/figures.ts';
import type { Costs, Phase } from './trial.ts';

const PHASES: Record<Phase, string> = {
  boot: 'of boot',
  first: 'through the first 300 requests',
  warm: 'when warm',
};

/** Each ratio is taken within a trial, and the median over the trials. */
export function judgeCost(title: string, trials: readonly Costs[]): Verdict[] {
  const names = Object.keys(trials[0]);
  const each = (phase: Phase, figure: (cpuMs: (name: string) => number) => number) =>
    trials.flatMap((trial) =>
      trial[names[0]][phase].map((_, at) => figure((name) => trial[name][phase][at])),
    );
  const toPlain = (name: string, phase: Phase) =>
    names.includes('plain') ? each(phase, (cpuMs) => cpuMs(name) / cpuMs('plain')) : [];

  printTable(
    `${title}: CPU, as the median with the least and the most`,
    names.map((name) => ({
      'set-up': name,
      'boot, ms': spread(each('boot', (cpuMs) => cpuMs(name))),
      'boot / plain': spread(toPlain(name, 'boot'), 3),
      'first 300, ms': spread(each('first', (cpuMs) => cpuMs(name))),
      'first 300 / plain': spread(toPlain(name, 'first'), 3),
      'warm, ms a request': spread(
        each('warm', (cpuMs) => cpuMs(name)),
        3,
      ),
      'warm / plain': spread(toPlain(name, 'warm'), 3),
    })),
  );
  if (!names.includes('plain') || !names.includes('ours')) return [];

  const againstPeer = (peer: string, phase: Phase): Verdict[] => {
    if (!names.includes(peer) || toPlain(peer, phase).length === 0) return [];
    const [ours, theirs] = ['ours', peer].map((name) => (median(toPlain(name, phase)) - 1) * 100);
    return [
      {
        figure: `CPU added ${PHASES[phase]}, against ${peer}`,
        result: `${shown(ours)}% against ${shown(theirs)}%`,
        target: 'less',
        isMet: ours < theirs,
      },
    ];
  };
  return [
    atMost(`CPU ${PHASES.first} / plain`, median(toPlain('ours', 'first')), 1.3),
    atMost(`CPU ${PHASES.boot} / plain`, median(toPlain('ours', 'boot')), 1.2),
    ...(['first', 'warm'] as const).flatMap((phase) =>
      ['stock', 'dd-trace'].flatMap((peer) => againstPeer(peer, phase)),
    ),
  ];
}
