import { AssertionError } from 'node:assert';
import type { Capture } from './capture/types.ts';
import { matchers } from './matchers/matchers.ts';
import type { QueryMatchers } from './matchers/types.ts';

function assertions(subject: unknown, isNot: boolean): QueryMatchers;
function assertions(subject: unknown, isNot: boolean): object {
  const entries = Object.entries(matchers).map(([name, matcher]) => {
    const assertion = (...args: unknown[]): Promise<void> => {
      const origin: { stack?: string } = {};
      Error.captureStackTrace(origin, assertion);
      return matcher.call({ isNot }, subject, ...args).then(({ pass, message }) => {
        if (pass !== isNot) return;
        const error = new AssertionError({ message: message(), operator: name });
        // The test's line is on the stack only at the call.
        error.stack =
          origin.stack?.replace(/^.*/, () => `AssertionError [${error.code}]: ${error.message}`) ?? '';
        throw error;
      });
    };
    return [name, assertion];
  });
  return Object.fromEntries(entries);
}

/**
 * Every matcher as a plain assertion, for any runner. A failure rejects with Node's `AssertionError`.
 *
 * @example
 * await assertThat(() => listUsers()).not.toRepeatQueries();
 */
export function assertThat(
  block: ((size: number) => unknown) | Capture,
): QueryMatchers & { readonly not: QueryMatchers } {
  return { ...assertions(block, false), not: assertions(block, true) };
}
