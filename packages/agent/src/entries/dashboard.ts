import { ignoreRequest, untraced, warn } from '@acme/core';
import { type Authorize, dashboardPlugin } from '@acme/dashboard';
import type { StoreReader } from '@acme/schema';
import type { FastifyInstance } from 'fastify';
import { openReader } from '../delivery/stores.ts';
import { runningSettings } from '../monitor.ts';
import { loadSettings } from '../settings/load-settings.ts';
import type { Settings } from '../settings/settings.ts';

export type { Authorize };

export interface DashboardOptions {
  /** Asked about every request for the page, its files and its data. */
  authorize: Authorize;
}

function settingsOfIdleApp(): Settings {
  const { settings, problems } = loadSettings();
  for (const problem of problems) warn(problem, problem);
  return settings;
}

/** Reading InfluxDB is outgoing HTTP, which is not the app's. */
function unrecorded(reader: StoreReader): StoreReader {
  return {
    description: reader.description,
    rollups: (query) => untraced(() => reader.rollups(query)),
    samples: (query) => untraced(() => reader.samples(query)),
    close: () => reader.close(),
  };
}

/**
 * A Fastify plugin that serves the dashboard from the store that the settings name. Its own requests are
 * not recorded.
 *
 * @example
 * app.register(dashboard, { prefix: '/monitor', authorize: (request) => isAdmin(request) });
 */
export async function dashboard(app: FastifyInstance, { authorize }: DashboardOptions): Promise<void> {
  const settings = runningSettings() ?? settingsOfIdleApp();
  const reader = unrecorded(openReader(settings));
  app.addHook('onRequest', (_request, _reply, done) => {
    ignoreRequest();
    done();
  });
  app.addHook('onClose', async () => reader.close());
  await dashboardPlugin(app, { reader, authorize, intervalMs: settings.intervalMs });
}

export default dashboard;
