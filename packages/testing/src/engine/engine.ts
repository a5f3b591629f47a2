// The part of the matchers that touches the instrumentation. There is one of it in a process, even under Jest.

import { observe } from '@acme/core';
import { ensureInstrumented } from '@acme/events';
import { announcePromise, startRequestsFrom } from '@acme/instrumentation';
import { noteWork, startTestFile } from './coverage.ts';
import { forgetDatabases, noteStatement } from './databases.ts';
import { announceModule, watchJestRuntime } from './jest-runtime.ts';
import { senderOf, watchClients } from './own-requests.ts';
import { inRecording, recordingOf } from './recording.ts';

export { untraced } from '@acme/core';
export { covered, isInstrumented } from './coverage.ts';
export {
  driverRunnerFor,
  isIdle,
  noteTables,
  seenTables,
  usedDatabases,
  withinPatience,
} from './databases.ts';
export { record } from './recording.ts';

let isStarted = false;
const sandboxes = new WeakSet<object>();

export function start(): void {
  if (isStarted) return;
  isStarted = true;
  ensureInstrumented();
  watchClients();
  startRequestsFrom((empty, socket) => {
    const sender = senderOf(socket);
    return sender ? inRecording(empty, sender) : empty;
  });
  observe({
    onStepStart(step) {
      noteWork(step);
      recordingOf(step.context)?.start(step);
    },
    onStepEnd(step) {
      if (step.kind === 'sql') noteStatement(step);
      recordingOf(step.context)?.end(step);
    },
  });
}

/** Takes in one of Jest's test files, which has globals and a module registry of its own. */
export function enterSandbox(globals: typeof globalThis, registry: NodeJS.Require['cache']): void {
  if (sandboxes.has(globals)) return;
  sandboxes.add(globals);
  startTestFile();
  forgetDatabases();
  announcePromise(globals.Promise);
  watchJestRuntime();
  for (const [path, module] of Object.entries(registry)) announceModule(path, module);
}
