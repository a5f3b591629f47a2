import { startAssertion } from '../awaiting/test-end.ts';
import { settings } from '../input/settings.ts';
import { naming, UsageError } from '../input/usage-error.ts';
import { failureText, passText, type Verdict } from '../report/verdict.ts';
import { toRunCacheCommands } from './cache-commands.ts';
import { toRunConstantQueries } from './constant-queries.ts';
import { toCreateRow, toCreateRows } from './created-rows.ts';
import { toRunQueries } from './queries.ts';
import { toRepeatQueries } from './repeats.ts';
import { tableMatcher } from './tables.ts';
import { toCommit, toRollBack, toRunTransactions } from './transactions.ts';
import type { QueryMatchers } from './types.ts';

type Check = (this: { readonly isNot: boolean }, subject: unknown, ...args: unknown[]) => Promise<Verdict>;

/** In the form that `expect.extend` takes, in Vitest and in Jest. */
export type Matcher = (
  this: { readonly isNot?: boolean; readonly task?: unknown },
  subject: unknown,
  ...args: unknown[]
) => Promise<{ pass: boolean; message(): string }>;

function matcher(name: keyof QueryMatchers, check: Check): Matcher {
  return function (subject, ...args) {
    const isNot = this.isNot === true;
    const assertion = startAssertion(name, this.task);
    const result = naming(name, async () => {
      // An argument too many is a count or options in the wrong place, which must not be ignored.
      const most = check.length - 1;
      if (args.length > most)
        throw new UsageError(
          `it takes at most ${most} argument${most > 1 ? 's' : ''}, but got ${args.length}.`,
        );
      const verdict = await check.call({ isNot }, subject, ...args);
      if (verdict.pass !== isNot && (verdict.debug ?? settings().debug))
        console.log(passText(name, verdict, isNot));
      return { pass: verdict.pass, message: () => failureText(verdict, isNot) };
    });
    return assertion.follow(result);
  };
}

/** For `expect.extend`, where the set-up files for Vitest and Jest do not fit. */
export const matchers: Record<keyof QueryMatchers, Matcher> = {
  toRunQueries: matcher('toRunQueries', toRunQueries),
  toLoadTables: matcher('toLoadTables', tableMatcher('load')),
  toInsertInto: matcher('toInsertInto', tableMatcher('insert')),
  toUpdateTables: matcher('toUpdateTables', tableMatcher('update')),
  toDeleteFrom: matcher('toDeleteFrom', tableMatcher('delete')),
  toRepeatQueries: matcher('toRepeatQueries', toRepeatQueries),
  toRunConstantQueries: matcher('toRunConstantQueries', toRunConstantQueries),
  toRunTransactions: matcher('toRunTransactions', toRunTransactions),
  toCommit: matcher('toCommit', toCommit),
  toRollBack: matcher('toRollBack', toRollBack),
  toRunCacheCommands: matcher('toRunCacheCommands', toRunCacheCommands),
  toCreateRow: matcher('toCreateRow', toCreateRow),
  toCreateRows: matcher('toCreateRows', toCreateRows),
};
