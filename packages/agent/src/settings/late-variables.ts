import { setTimeout } from 'node:timers';
import { warn } from '@acme/core';

/** Most apps load their `.env` with their first imports. */
const FIRST_CHECK_MS = 1000;

let unset: readonly string[] = [];

/** Notes which of our variables were unset when the settings were read. */
export function watchForLateVariables(variables: readonly string[]): void {
  unset = variables.filter((name) => !process.env[name]);
  setTimeout(checkLateVariables, FIRST_CHECK_MS).unref();
}

/** Tells the user of settings that the app has put in the environment since, as dotenv does. */
export function checkLateVariables(): void {
  const late = unset.filter((name) => process.env[name]);
  if (late.length === 0) return;
  unset = [];
  warn(
    'late variables',
    `The app set ${late.join(', ')} after the monitor had read its settings, so the monitor goes without. If that is from a .env file, start with: node --env-file=.env --require @acme/otel-register`,
  );
}
