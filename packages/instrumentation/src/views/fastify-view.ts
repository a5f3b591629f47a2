// The plugin keeps its renderers to itself, so they are wrapped as it hands them to Fastify.

import { activeContext, onChannel, withContext } from '@acme/core';
import { trace } from '@opentelemetry/api';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { runInSpan } from '../run-in-span.ts';
import { shortLived } from '../short-lived.ts';
import { endingView, endView, startViewSpan } from './view-span.ts';

interface Reply {
  send(payload?: unknown): unknown;
}

type Render = (this: Reply, ...args: unknown[]) => unknown;
type Decorate = (this: unknown, name: unknown, value: unknown, ...rest: unknown[]) => unknown;

const isRender = (value: unknown): value is Render => typeof value === 'function';

/** `reply.viewAsync` and `fastify.view`, which give the page back. The latter also takes a callback. */
function returningPage(render: Render): Render {
  const timed: Render = function (...args) {
    const context = activeContext();
    const span = startViewSpan(args[0], context);
    const done = args.at(-1);
    if (args.length < 2 || typeof done !== 'function')
      return runInSpan(span, () => render.apply(this, args), context);
    const finish = endingView(span, context, done);
    return withContext(trace.setSpan(context, span), () => render.apply(this, args.with(-1, finish)));
  };
  return Object.assign(timed, render);
}

/** `reply.view`, whose promise lasts until the response is out. The view ends as it sends the page or error. */
function sendingPage(render: Render): Render {
  return function (...args) {
    const context = activeContext();
    const span = startViewSpan(args[0], context);
    const { send } = this;
    this.send = shortLived((payload) => {
      this.send = send;
      endView(span, typeof payload === 'string' ? undefined : payload);
      return withContext(context, () => send.call(this, payload));
    });
    return withContext(trace.setSpan(context, span), () => render.apply(this, args));
  };
}

function watchDecorators({ fastify }: { fastify: Record<'decorate' | 'decorateReply', Decorate> }): void {
  // The plugin decorates the instance and then the reply, under a name that the app can choose.
  let viewName: unknown;
  wrapMethod(
    fastify,
    'decorate',
    (original) =>
      function (name, value, ...rest) {
        const isView = isRender(value) && value.name === 'viewDecorator' && 'clearCache' in value;
        viewName = isView ? name : undefined;
        return original.call(this, name, isView ? returningPage(value) : value, ...rest);
      },
  );
  wrapMethod(
    fastify,
    'decorateReply',
    (original) =>
      function (name, value, ...rest) {
        if (viewName === undefined || !isRender(value)) return original.call(this, name, value, ...rest);
        if (name === viewName) return original.call(this, name, sendingPage(value), ...rest);
        viewName = undefined;
        return original.call(
          this,
          name,
          value.name === 'asyncRender' ? returningPage(value) : value,
          ...rest,
        );
      },
  );
}

export const fastifyView: Library = {
  name: '@fastify/view',
  kind: 'view',
  majors: [12],
  install: () => onChannel('fastify.initialization', watchDecorators),
};
