// Cursors, streams and `new Query(…)` are objects that pg drives through their `submit` and `handle…` methods.
import { activeContext, type QuerySpan, withContext } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import { wrapMethod } from '../loading/wrap-method.ts';
import { isFunction, isObject, type Method, property, textIn } from './untyped.ts';

type Submittable = Record<string, Method | undefined>;

interface Submission {
  span: QuerySpan;
  context: Context;
}

const HANDLERS: Readonly<Record<string, (span: QuerySpan, message: unknown) => void>> = {
  handleDataRow: (span) => span.rows++,
  handlePortalSuspended: (span) => span.pause(),
  handleCommandComplete(span, message) {
    span.rows ||= Number(/\d+$/.exec(String(property(message, 'text')))?.[0] ?? 0);
  },
  handleReadyForQuery: (span) => span.end(),
  handleError: (span, error) => span.fail(error),
};

const submissions = new WeakMap<object, Submission>();

export function isSubmittable(config: unknown): config is Submittable {
  return isFunction(property(config, 'submit'));
}

/** A stream keeps its text in the cursor that it reads from. */
export function submittedText(config: unknown): string | undefined {
  return textIn(property(config, 'cursor'), 'text');
}

function isCursor(value: unknown): value is { _getRows: Method } {
  return isObject(value) && isFunction(property(value, '_getRows'));
}

export function followSubmittable(submittable: Submittable, span: QuerySpan): void {
  const submission: Submission = { span, context: span.context ?? activeContext() };
  const earlier = submissions.get(submittable);
  if (earlier) {
    Object.assign(earlier, submission);
    return;
  }
  if (!Object.isExtensible(submittable)) return;
  submissions.set(submittable, submission);
  const cursor = property(submittable, 'cursor') ?? submittable;

  // The connection's socket calls these, in the context of whoever opened it.
  const before = (name: string, note: (message: unknown) => void): void => {
    if (!isFunction(submittable[name])) return;
    wrapMethod(
      submittable,
      name,
      (original) =>
        function (this: unknown, ...args) {
          note(args[0]);
          return withContext(submission.context, () => original.apply(this, args));
        },
    );
  };
  before('submit', () => {
    submission.span.begin();
    if (isCursor(cursor)) submission.span.pause();
  });
  for (const [name, handle] of Object.entries(HANDLERS)) {
    before(name, (message) => handle(submission.span, message));
  }
  if (!isCursor(cursor)) return;
  wrapMethod(
    cursor,
    '_getRows',
    (original) =>
      function (this: unknown, ...args) {
        submission.span.resume();
        return original.apply(this, args);
      },
  );
}
