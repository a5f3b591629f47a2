import { setTimeout } from 'node:timers';
import { warn } from '@acme/core';

/** Most apps load their `.env` with their first imports, and some only as a framework boots. */
const CHECKS_MS = [1000, 30_000];

/** Tells the user of settings that the app puts in the environment after we have read it, as dotenv does. */
export function watchForLateVariables(variables: readonly string[]): void {
  const { env } = process;
  const unset = variables.filter((name) => !env[name]);
  const check = (): void => {
    const late = unset.filter((name) => env[name]);
    if (late.length === 0) return;
    warn(
      'late variables',
      `The app set ${late.join(', ')} after the monitor had read its settings, so the monitor goes without. If that is from a .env file, start with: node --env-file=.env --require @acme/otel-register`,
    );
  };
  process.once('exit', check);
  for (const ms of CHECKS_MS) setTimeout(check, ms).unref();
}
