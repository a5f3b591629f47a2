import { queriesOf, runOf } from '../capture/run.ts';
import { transactionsOf } from '../capture/transactions.ts';
import type { CapturedTransaction } from '../capture/types.ts';
import { readCount, SOME } from '../input/count.ts';
import { flag, readOptions } from '../input/options.ts';
import { listing, listQueries } from '../report/listing.ts';
import type { Verdict } from '../report/verdict.ts';

const OUTCOMES = { commit: 'committed', rollback: 'rolled back', open: 'left open' };

function listTransactions(transactions: readonly CapturedTransaction[]): string {
  const entries = transactions.map(({ callSite, savepoint, begun, outcome }) => {
    const text = `${savepoint ? 'savepoint' : 'transaction'}${begun ? '' : ' from before the block'}, ${OUTCOMES[outcome]}`;
    return { callSite, text, key: text };
  });
  return listing('Transactions', entries) || 'The block ran no transaction.';
}

function transactionMatcher(verb: string, counts: (transaction: CapturedTransaction) => boolean) {
  return async (subject: unknown, count?: unknown, options?: unknown): Promise<Verdict> => {
    const range = count === undefined ? SOME : readCount(count);
    const { savepoints = true, debug } = readOptions(options, { savepoints: flag, debug: flag });
    const run = await runOf(subject, 'driver');
    const transactions = transactionsOf(run.statements);
    const actual = transactions.filter((each) => counts(each) && (savepoints || !each.savepoint)).length;
    return {
      pass: range.holds(actual),
      claim: `${verb} ${range === SOME ? 'a transaction' : range.of('transaction')}${savepoints ? '' : ' (savepoints aside)'}`,
      actual: range === SOME ? `got ${actual}` : range.got(actual),
      details: () => [listTransactions(transactions), listQueries('Queries', queriesOf(run))],
      counted: run.statements.filter(({ statement }) => statement.kind === 'transaction'),
      debug,
    };
  };
}

export const toRunTransactions = transactionMatcher('run', ({ begun }) => begun);
export const toCommit = transactionMatcher('commit', ({ outcome }) => outcome === 'commit');
export const toRollBack = transactionMatcher('roll back', ({ outcome }) => outcome === 'rollback');
