import { mkdirSync, readFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { dirname, relative } from 'node:path';
import { ROOT } from '../../support/paths.ts';
import { printTable, shown } from './figures.ts';
import type { MeasuredProcess } from './measured-process.ts';

const ROWS = 15;

const shortPath = (url: string) => url.replace(/.*\/node_modules\//, '').replace(/.*\/(?=dist\/)/, '');

/** Ends the process's profile, writes it to `path`, and prints the files and functions with most time of their own. */
export async function saveProfile(process: MeasuredProcess, path: string): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  await process.ask('saveProfile', path);
  const { nodes, samples = [] }: Profiler.Profile = JSON.parse(readFileSync(path, 'utf8'));
  const frames = new Map(nodes.map(({ id, callFrame }) => [id, callFrame]));
  const busy = samples
    .flatMap((id) => frames.get(id) ?? [])
    .filter((frame) => frame.functionName !== '(idle)');

  function largest(nameOf: (frame: (typeof busy)[number]) => string): string[] {
    const counts = new Map<string, number>();
    for (const name of busy.map(nameOf)) counts.set(name, (counts.get(name) ?? 0) + 1);
    return [...counts]
      .sort(([, a], [, b]) => b - a)
      .map(([name, count]) => `${shown((count * 100) / busy.length).padStart(4)}% ${name}`);
  }
  const files = largest(({ url }) => shortPath(url) || '(native)');
  const functions = largest(({ url, functionName, lineNumber }) =>
    url ? `${functionName} ${shortPath(url)}:${lineNumber + 1}` : functionName,
  );
  printTable(
    `${relative(ROOT, path)}: shares of ${busy.length} busy samples`,
    functions.slice(0, ROWS).map((name, place) => ({ file: files[place] ?? '', function: name })),
  );
}
