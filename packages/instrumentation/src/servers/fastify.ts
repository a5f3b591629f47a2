import { contextManager, onChannel } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { ANY_PATH, type Marked, REQUEST } from './served-request.ts';

interface Request {
  readonly raw: Marked;
  readonly routeOptions?: { readonly url?: string };
}

type Hook = (request: Request, reply: unknown, done: () => void) => void;

interface Instance {
  addHook(name: 'onRequest' | 'preValidation', hook: Hook): void;
  addHook(
    name: 'onError',
    hook: (request: Request, reply: unknown, error: unknown, done: () => void) => void,
  ): void;
}

// Hooks, and not the handler's channel: that fires too late for a request that an earlier hook answers.
function addHooks({ fastify: instance }: { fastify: Instance }): void {
  instance.addHook('onRequest', (request, _reply, done) => {
    const template = request.routeOptions?.url;
    const served = request.raw[REQUEST];
    if (template) served?.setRoute(template);
    else if (served) served.mountRoute ??= ANY_PATH;
    done();
  });
  instance.addHook('preValidation', (request, _reply, done) => {
    const span = request.raw[REQUEST];
    if (span?.isContextLost) contextManager.with(span.context, done);
    else done();
  });
  instance.addHook('onError', (request, _reply, error, done) => {
    request.raw[REQUEST]?.span.noteError(error);
    done();
  });
}

export const fastify: Library = {
  name: 'fastify',
  kind: 'server',
  majors: [5],
  install: () => onChannel('fastify.initialization', addHooks),
};
