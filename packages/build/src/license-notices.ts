import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Rolldown } from 'tsdown';

const PACKAGE_FOLDER = /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;
const NOTICE_FILE = /^(?:licen[cs]e|notice|copying)/i;

function noticeOf(folder: string): { title: string; text: string } {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && NOTICE_FILE.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim());
  const bare = `The package has no license file. Its package.json gives the license ${license} and the author ${author?.name ?? author}.`;
  return { title: `${name} ${version} (${license})`, text: texts.join('\n\n') || bare };
}

/** Writes the name, version and license of each package in a bundle. Packages with one text share it. */
export function licenseNotices(fileName: string): Rolldown.Plugin {
  return {
    name: 'license-notices',
    generateBundle() {
      const folders = new Set([...this.getModuleIds()].flatMap((id) => PACKAGE_FOLDER.exec(id) ?? []));
      const titlesByText = new Map<string, Set<string>>();
      for (const { title, text } of [...folders].sort().map(noticeOf))
        titlesByText.set(text, (titlesByText.get(text) ?? new Set<string>()).add(title));
      const sections = [...titlesByText].map(
        ([text, titles]) => `${[...titles].map((title) => `## ${title}`).join('\n')}\n\n${text}\n`,
      );
      const source = ['# Licenses\n\nThe files in this folder hold these packages.\n', ...sections].join(
        '\n',
      );
      this.emitFile({ type: 'asset', fileName, source });
    },
  };
}
