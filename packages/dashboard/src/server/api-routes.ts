import { loadSources, VIEW_LOADERS } from '@acme/insights';
import { StoreError, type StoreReader } from '@acme/schema';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { ParameterError, parseViewQuery } from './parameters.ts';
import { sendJson, sendProblem } from './send-json.ts';

const LOADERS = { ...VIEW_LOADERS, sources: loadSources };

/** What `api/<name>` answers with. */
export type ApiData = { [Name in keyof typeof LOADERS]: Awaited<ReturnType<(typeof LOADERS)[Name]>> };

const REQUIRED_PARAMETERS: Readonly<Record<string, string>> = {
  route: 'location',
  query: 'fingerprint',
  finding: 'fingerprint',
  request: 'id',
};

function sendFailure(reply: FastifyReply, error: unknown): FastifyReply {
  if (error instanceof ParameterError) {
    return sendProblem(reply, 400, { error: error.message, parameter: error.parameter });
  }
  if (error instanceof StoreError) return sendProblem(reply, 503, { error: error.message });
  // Only a StoreError is known to hold no credentials.
  reply.log.error({ err: error }, 'The dashboard could not load a view');
  return sendProblem(reply, 500, { error: "This view could not be loaded. The server's log has the cause." });
}

export function addApiRoutes(
  app: FastifyInstance,
  reader: StoreReader,
  intervalMs: number | undefined,
): void {
  for (const [name, load] of Object.entries(LOADERS)) {
    app.get(`/api/${name}`, async (request, reply) => {
      try {
        // Not request.query: the host app may have a parser of its own.
        const parameters = new URLSearchParams(request.url.replace(/^[^?]*/, ''));
        const query = parseViewQuery(parameters, REQUIRED_PARAMETERS[name]);
        return sendJson(reply, 200, await load(reader, { ...query, intervalMs }));
      } catch (error) {
        return sendFailure(reply, error);
      }
    });
  }
}
