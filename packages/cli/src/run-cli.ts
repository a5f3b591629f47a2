import { printable } from '@acme/core';
import { type Command, UsageError } from './command.ts';
import { COMMANDS } from './commands.ts';
import { applyEnvFiles, ENV_FILE_USAGE } from './env-file/apply.ts';
import { readProductManifest } from './product.ts';

const HELP_FLAGS = ['--help', '-h'];

/** Runs a command line and gives the exit code: 0 on success, 1 on a fault, 2 on bad usage. */
export async function runCli(commandLine: string[]): Promise<number> {
  let [name = 'help', ...args] = commandLine;
  try {
    [name = 'help', ...args] = applyEnvFiles(commandLine);
    if (name === '--version' || name === '-v') return print(readProductManifest().version);
    if (name === 'help' || HELP_FLAGS.includes(name)) {
      return print(args[0] ? helpFor(findCommand(args[0])) : overview());
    }
    const command = findCommand(name);
    return args.some((arg) => HELP_FLAGS.includes(arg)) ? print(helpFor(command)) : await command.run(args);
  } catch (error) {
    console.error(`acme-otel: ${printable(error instanceof Error ? error.message : String(error))}`);
    if (!isBadUsage(error)) return 1;
    const topic = COMMANDS.some((command) => command.name === name) ? `${name} ` : '';
    console.error(`Run \`acme-otel ${topic}--help\` for usage.`);
    return 2;
  }
}

function print(text: string): number {
  console.log(text);
  return 0;
}

function findCommand(name: string): Command {
  const command = COMMANDS.find((candidate) => candidate.name === name);
  if (command) return command;
  const names = COMMANDS.map((candidate) => candidate.name).join(', ');
  throw new UsageError(`"${name}" is not a command. The commands are ${names}.`);
}

function isBadUsage(error: unknown): boolean {
  if (error instanceof UsageError) return true;
  return error instanceof Error && 'code' in error && String(error.code).startsWith('ERR_PARSE_ARGS');
}

function helpFor(command: Command): string {
  return `${command.summary}\n\n${command.usage}\n\nFor every command:\n${ENV_FILE_USAGE}`;
}

function overview(): string {
  return `Usage: acme-otel <command> [options]

Commands:
${COMMANDS.map(({ name, summary }) => `  ${name.padEnd(13)}  ${summary}`).join('\n')}

Options:
${ENV_FILE_USAGE}
  -h, --help         Show this help, or a command's.
  -v, --version      Show the version.

To record data, start your app with: node --require @acme/otel-register app.js`;
}
