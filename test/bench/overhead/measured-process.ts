import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { cleanEnv } from '../../support/app.ts';
import type { SetUp } from './set-ups.ts';

interface Options {
  node: string;
  setUp: SetUp;
  env: Record<string, string>;
  cwd?: string;
}

/** What apps/answers.cjs answers. */
type Question =
  'cpuMicros' | 'rssBytes' | 'flush' | 'watchStalls' | 'longestStallMs' | 'startProfile' | 'saveProfile';

export const appFile = (name: string): string => fileURLToPath(new URL(`apps/${name}`, import.meta.url));

/** An app's process under a set-up. If it ends before `stop`, so does the benchmark. */
export class MeasuredProcess {
  readonly child: ChildProcess;
  output = '';
  readonly #setUp: SetUp;
  #isStopping = false;

  constructor([file, ...args]: readonly string[], { node, setUp, env, cwd }: Options) {
    const preloads = ['same-start.cjs', 'answers.cjs', ...(setUp.preload ? [setUp.preload] : [])];
    const child = fork(file, args, {
      execPath: node,
      execArgv: preloads.flatMap((name) => ['--require', appFile(name)]),
      env: cleanEnv({ ...setUp.env, ...env }),
      cwd,
      silent: true,
    });
    this.child = child;
    this.#setUp = setUp;
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.output += text;
        for (const [fault] of text.matchAll(/^\[acme-otel\] (?!Recording).*/gm)) console.error(fault);
      });
    }
    const kill = () => child.kill('SIGKILL');
    // A suspended app would outlive a failed run.
    process.setMaxListeners(0).prependListener('exit', kill);
    child.on('exit', (code, signal) => {
      process.off('exit', kill);
      if (code === 0 && this.#isStopping) return;
      console.error(`${file} ended with ${signal ?? code}. It printed:\n${this.output}`);
      process.exit(1);
    });
  }

  async ask(question: Question, argument?: string): Promise<number> {
    this.child.send({ question, argument });
    return (await once(this.child, 'message'))[0].answer;
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    this.child.disconnect();
    await once(this.child, 'exit');
    this.#setUp.stop?.();
  }
}
