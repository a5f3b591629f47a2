import { parseArgs } from 'node:util';
import { openReader } from '@acme/agent';
import { printable } from '@acme/core';
import { serveDashboard } from '@acme/dashboard';
import { type Command, UsageError } from '../command.ts';
import { unreadEnvFiles } from '../env-file/unread.ts';
import { settingsForCommand } from '../settings.ts';

const OPTIONS = {
  port: { type: 'string', default: '4400' },
  host: { type: 'string', default: '127.0.0.1' },
} as const;

export const dashboard: Command = {
  name: 'dashboard',
  summary: 'Serve the built-in dashboard.',
  usage: `Usage: acme-otel dashboard [options]

Run it in the app's folder, with the app's settings. It reads InfluxDB if INFLUX_URL is set,
and the embedded store if not.

Options:
  --port <number>   ${OPTIONS.port.default} by default. 0 takes any free port.
  --host <address>  ${OPTIONS.host.default} by default. There is no login, so keep it off public networks.`,

  async run(args) {
    const { values } = parseArgs({ args, options: OPTIONS });
    const port = parsePort(values.port);
    // Node takes an empty host for every interface.
    if (values.host.trim() === '') throw new UsageError('--host must be an address, such as 127.0.0.1.');
    const loaded = settingsForCommand();
    const { settings } = loaded;
    for (const hint of unreadEnvFiles(loaded)) console.error(`acme-otel: ${printable(hint)}`);

    const reader = openReader(settings);
    try {
      const server = await serveDashboard({
        host: values.host,
        port,
        reader,
        intervalMs: settings.intervalMs,
      });
      const stopped = untilStopped();
      console.log(
        `Dashboard: ${server.url}\nReading ${printable(reader.description)}. Press Ctrl-C to stop.`,
      );
      if (server.isExposed) {
        console.error('acme-otel: The dashboard has no login, and other machines can reach this address.');
      }
      await stopped;
      await server.close();
      return 0;
    } finally {
      reader.close();
    }
  },
};

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new UsageError(`--port must be a number from 0 to 65535, not "${text}".`);
}

function untilStopped(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, resolve);
  });
}
