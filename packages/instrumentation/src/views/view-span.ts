import { isAbsolute, relative } from 'node:path';
import { withOrigin } from '@acme/call-sites';
import { OperationSpan, withContext } from '@acme/core';
import type { Context } from '@opentelemetry/api';

/** `template` is what the app asked for. A function or a template's own text has no name. */
export function startViewSpan(template: unknown, context: Context): OperationSpan {
  const path = typeof template === 'string' && template !== '' ? template : 'inline';
  const name = isAbsolute(path) && path.startsWith(process.cwd()) ? relative('.', path) : path;
  return withOrigin(new OperationSpan('view', name, context)).begin();
}

/** An engine may call back twice, or call back and then throw. The first outcome counts. */
export function endView(span: OperationSpan, error: unknown): void {
  if (error) span.fail(error);
  else span.end();
}

/** A callback that ends the view, and then calls the app's in the context that the app had. */
export function endingView(
  span: OperationSpan,
  context: Context,
  done: CallableFunction,
): (...results: unknown[]) => unknown {
  return (...results) => {
    endView(span, results[0]);
    return withContext(context, () => done(...results));
  };
}
