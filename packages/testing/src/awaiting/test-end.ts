// Each runner has its own way to wait at the end of a test, and to fail it then.
import * as timers from 'node:timers';
import { isObject } from '../input/values.ts';
import { Assertion } from './assertion.ts';

const PATIENCE_MS = 10_000;

// Taken now, before a test fakes them.
const { setTimeout, clearTimeout } = timers;

/** On the global object, because a runner that resets modules loads this file again but keeps its hooks. */
const JEST_TESTS = Symbol.for('acme-otel.jest-tests');

interface JestTests {
  current(): unknown;
  readonly assertions: Map<Assertion, unknown>;
}

/** Those that the end of a test has looked at. */
const checked = new WeakSet<Assertion>();

/** Rejects if the assertion fails and the test did not hear of it. Call it as the test ends. */
async function demandAwaited(assertion: Assertion, isSurelyThisTests = true): Promise<void> {
  checked.add(assertion);
  // Something waits for it, as in `forEach(async …)`, but not the test.
  const hasOutlivedTest = assertion.isRunning && isSurelyThisTests;
  if (assertion.isRunning) {
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise((resolve) => {
      timer = setTimeout(resolve, PATIENCE_MS);
    });
    await Promise.race([assertion.ended(), patience]);
    clearTimeout(timer);
  }
  if (assertion.hasUnheardFailure || (hasOutlivedTest && assertion.hasFailed)) throw assertion.missingAwait();
  if (hasOutlivedTest && assertion.isRunning)
    throw assertion.missingAwait(`it had not ended ${PATIENCE_MS / 1000} s after the test`);
}

function waitInVitest(assertion: Assertion, givenTask: unknown, raise: () => void): boolean {
  const worker: unknown = Reflect.get(globalThis, '__vitest_worker__');
  const task = givenTask ?? (isObject(worker) && worker.current);
  if (!isObject(task) || task.type !== 'test') return false;
  // Vitest awaits these between a test and its `afterEach`. The global `expect` can mistake one concurrent test for another.
  const atEnd: PromiseLike<void> = {
    // biome-ignore lint/suspicious/noThenProperty: it must not start before it is awaited
    then(onValue, onError) {
      // A retry must not meet it again.
      if (Array.isArray(task.promises)) task.promises = task.promises.filter((each) => each !== atEnd);
      return demandAwaited(assertion, !task.concurrent).then(onValue, onError);
    },
  };
  task.promises = [...(Array.isArray(task.promises) ? task.promises : []), atEnd];
  // In `afterEach`, the list has been awaited already.
  assertion.onUnheardFailure = () => {
    task.onFinished = [...(Array.isArray(task.onFinished) ? task.onFinished : []), raise];
    if (isObject(task.result) && task.result.state !== 'run') raise();
  };
  return true;
}

function waitInJest(assertion: Assertion): boolean {
  const tests: JestTests | undefined = Reflect.get(globalThis, JEST_TESTS);
  tests?.assertions.set(assertion, tests.current());
  return tests !== undefined;
}

function waitInNodeTest(assertion: Assertion): boolean {
  // Loading `node:test` and adding a hook would start a test run in a process that has none.
  const loaded: unknown = Reflect.get(process, 'moduleLoadList');
  if (!Array.isArray(loaded) || !loaded.includes('NativeModule internal/test_runner/harness')) return false;
  // Within a test, `after` belongs to that test.
  process.getBuiltinModule('node:test').after(() => demandAwaited(assertion));
  return true;
}

/**
 * Starts an assertion whose failure fails its test, awaited or not. `task` is the test, if Vitest has told.
 * In a hook or under another runner, the failure is an unhandled rejection.
 */
export function startAssertion(name: string, task?: unknown): Assertion {
  const assertion = new Assertion(name);
  const raise = (): void => {
    if (assertion.hasUnheardFailure && !checked.has(assertion)) void Promise.reject(assertion.missingAwait());
  };
  if (waitInVitest(assertion, task, raise) || waitInJest(assertion)) return assertion;
  const isInNodeTest = waitInNodeTest(assertion);
  assertion.onUnheardFailure = isInNodeTest ? () => process.once('beforeExit', raise) : raise;
  return assertion;
}

interface JestGlobals {
  afterEach(hook: () => Promise<void>, timeoutMs: number): void;
  afterAll(hook: () => Promise<void>, timeoutMs: number): void;
  expect: { getState(): { currentTestName?: string; currentConcurrentTestName?(): unknown } };
}

/** For the Jest set-up file. */
export function watchJestTests({ afterEach, afterAll, expect }: JestGlobals): void {
  // No hook can be added within a test.
  if (Reflect.has(globalThis, JEST_TESTS) || expect.getState().currentTestName) return;
  const tests: JestTests = {
    current: () => expect.getState().currentConcurrentTestName?.(),
    assertions: new Map(),
  };
  Reflect.set(globalThis, JEST_TESTS, tests);
  const check = async (isDue: (test: unknown) => boolean): Promise<void> => {
    const due = [...tests.assertions].filter(([, test]) => isDue(test)).map(([assertion]) => assertion);
    for (const assertion of due) tests.assertions.delete(assertion);
    await Promise.all(due.map((assertion) => demandAwaited(assertion)));
  };
  afterEach(() => check((test) => test === tests.current()), 2 * PATIENCE_MS);
  afterAll(() => check(() => true), 2 * PATIENCE_MS);
}
