import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.ts';
import { ROOT } from '../support/paths.ts';

test('with no arguments it lists the commands, and the manual covers each with its options', async () => {
  const manual = readFileSync(join(ROOT, 'docs/cli.md'), 'utf8');
  const { code, stdout } = await runCli([]);
  const commands = stdout.match(/(?<=^ {2})[a-z]+/gm) ?? [];
  expect(code).toBe(0);
  expect(commands.toSorted()).toEqual(['compare', 'dashboard', 'doctor', 'init', 'report']);

  for (const command of commands) {
    const help = await runCli([command, '--help']);
    expect(help.stdout).toContain(`Usage: acme-otel ${command}`);
    for (const word of [`acme-otel ${command}`, ...(help.stdout.match(/--[a-z]+/g) ?? [])]) {
      expect(manual).toContain(word);
    }
  }
});

test('--version prints the version of the package', async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await runCli(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

test.each([
  [['reprot'], '"reprot" is not a command'],
  [['report', '--jsno'], '--jsno'],
  [['report', '--since'], '--since'],
  [['report', '--since', 'yesterday'], '--since cannot be "yesterday". Give a duration'],
  [['report', '--limit', '0'], '--limit cannot be "0"'],
  [['doctor', 'now'], "'now'"],
  [['init', 'a', 'b'], 'one folder at most'],
])('%j exits with 2 and says what is wrong', async (args, message) => {
  const { code, stdout, stderr } = await runCli(args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain(message);
  expect(stderr).toContain('--help` for usage.');
});
