import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readAppPackage } from '@acme/agent';
import { findPackage, LIBRARIES } from '@acme/instrumentation';
import { BUILT_IN, NOT_COVERED } from './not-covered.ts';
import { ok, type Verdict, warning } from './verdict.ts';

/** One verdict for each of the app's dependencies that is covered, or that a user may expect to be. */
export function checkDependencies(appRoot: string): Verdict[] {
  if (!existsSync(join(appRoot, 'package.json'))) {
    return [warning(`There is no package.json in ${appRoot}. Run this command in your app's folder.`)];
  }
  const { dependencies, devDependencies } = readAppPackage(appRoot);
  const frameworks = devDependencies.filter(
    (name) => BUILT_IN.includes(name) && !dependencies.includes(name),
  );
  const verdicts = [...dependencies, ...frameworks].flatMap((dependency) => judge(dependency, appRoot));
  if (verdicts.length > 0) return verdicts;
  const drivers = LIBRARIES.filter(({ kind }) => kind === 'driver').map(({ name }) => name);
  return [
    warning(
      `${join(appRoot, 'package.json')} names no library that is covered. In a monorepo, run this command ` +
        `in the app's own folder. The covered SQL drivers are ${drivers.join(', ')}.`,
    ),
  ];
}

function judge(dependency: string, appRoot: string): Verdict[] {
  // An alias is installed under another name than its own.
  const { name = dependency, version } = findPackage(dependency, appRoot) ?? {};
  const library = LIBRARIES.find((candidate) => candidate.name === name);
  if (!library) {
    const advice = NOT_COVERED.get(name);
    return advice ? [warning(`${name} is not covered. ${advice}`)] : [];
  }
  if (!version) return [warning(`${name} is covered, but is not installed. Install the app's dependencies.`)];
  const { kind, majors } = library;
  if (majors.length === 0 || majors.includes(Number.parseInt(version, 10))) {
    return [ok(`${name} ${version} is covered (${kind}).`)];
  }
  const tested = majors.map((major) => `${major}.x`).join(' or ');
  return [warning(`${name} ${version} is untested. If its data is missing, use ${name} ${tested}.`)];
}
