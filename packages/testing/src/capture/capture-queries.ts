import type { OperationWork, SqlWork } from '../engine/work.ts';
import { flag, readOptions } from '../input/options.ts';
import { naming } from '../input/usage-error.ts';
import { demandInstrumented, RUN, readBlock, runBlock } from './run.ts';
import { transactionsOf } from './transactions.ts';
import type { Capture, CapturedOperation, CapturedQuery, CaptureOptions } from './types.ts';

export function toQuery({
  statement,
  durationMs,
  rows,
  callSite,
  callers,
  errorType,
}: SqlWork): CapturedQuery {
  const { sql, operation, kind, tables, fingerprint } = statement;
  return {
    sql,
    operation,
    kind,
    tables: [...tables],
    fingerprint,
    durationMs,
    rows,
    callSite,
    callers: [...callers],
    errorType,
  };
}

export function toOperation(work: OperationWork): CapturedOperation {
  const { kind, label, durationMs, hit, callSite, errorType } = work;
  return { kind, operation: label, durationMs, hit, callSite, errorType };
}

/**
 * Runs a block and gives its result, with the queries, transactions and operations that it started.
 *
 * @example
 * const { result, queries } = await captureQueries(() => listUsers());
 */
export function captureQueries<Result>(
  block: () => Result,
  options?: CaptureOptions,
): Promise<Capture<Awaited<Result>>> {
  return naming('captureQueries', async () => {
    readBlock(block);
    const wanted = readOptions(options, { housekeeping: flag, transactions: flag });
    const run = await runBlock(block);
    // An app with a cache and no database has its operations captured all the same.
    if (!run.operations.some(({ kind }) => kind === 'cache')) demandInstrumented('driver');
    const listed = run.statements.filter(({ statement }) =>
      statement.kind === 'transaction' ? wanted.transactions : wanted.housekeeping || !statement.housekeeping,
    );
    const capture = {
      result: run.result,
      queries: listed.map(toQuery),
      transactions: transactionsOf(run.statements),
      operations: run.operations.map(toOperation),
    };
    return Object.defineProperty(capture, RUN, { value: run });
  });
}
