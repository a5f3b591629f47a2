import { parseArgs } from 'node:util';
import { countOf, printable } from '@acme/core';
import type { Command } from '../command.ts';
import { checkDependencies } from '../doctor/dependencies.ts';
import { checkNodeVersion } from '../doctor/node-version.ts';
import { checkSettings } from '../doctor/settings.ts';
import { checkStore } from '../doctor/store.ts';
import { type Verdict, warning } from '../doctor/verdict.ts';
import { unreadEnvFiles } from '../env-file/unread.ts';
import { findSettings } from '../settings.ts';

export const doctor: Command = {
  name: 'doctor',
  summary: "Check Node.js, the settings, the store and which of your app's dependencies are covered.",
  usage: `Usage: acme-otel doctor

Run it in your app's folder, with the environment that the app gets. It changes nothing.
Each warning and fault names its fix. The exit code is 1 if there is a fault.`,

  async run(args) {
    parseArgs({ args });
    const loaded = findSettings();
    const { settings, problems } = loaded;
    const verdicts = [
      ...show('Node.js', checkNodeVersion()),
      ...show('Settings', [...checkSettings(settings, problems), ...unreadEnvFiles(loaded).map(warning)]),
      ...show('Store', await checkStore(settings)),
      ...show('Dependencies', checkDependencies(settings.appRoot)),
    ];
    const countAt = (level: Verdict['level']): number => verdicts.filter((one) => one.level === level).length;
    console.log(`\n${countOf(countAt('fault'), 'fault')}, ${countOf(countAt('warning'), 'warning')}.`);
    return countAt('fault') > 0 ? 1 : 0;
  },
};

function show(topic: string, verdicts: Verdict[]): Verdict[] {
  console.log(topic);
  for (const { level, text } of verdicts) console.log(`  ${level.padEnd(7)}  ${printable(text)}`);
  return verdicts;
}
