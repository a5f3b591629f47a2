import { activeContext, withContext } from '@acme/core';
import { trace } from '@opentelemetry/api';
import { wrapMethod } from '../loading/wrap-method.ts';
import { endingView, endView, startViewSpan } from './view-span.ts';

interface Application {
  render(this: unknown, template: unknown, options?: unknown, callback?: unknown): unknown;
}

/** `res.render` goes through `app.render`, which also has the time and the errors of looking a view up. */
export function patchExpressRender(application: Application): void {
  wrapMethod(
    application,
    'render',
    (original) =>
      function (template, options, callback) {
        const done = typeof options === 'function' ? options : callback;
        if (typeof done !== 'function') return original.call(this, template, options, callback);
        const context = activeContext();
        const span = startViewSpan(template, context);
        const finish = endingView(span, context, done);
        try {
          return withContext(trace.setSpan(context, span), () =>
            done === options
              ? original.call(this, template, finish)
              : original.call(this, template, options, finish),
          );
        } catch (error) {
          endView(span, error);
          throw error;
        }
      },
  );
}
