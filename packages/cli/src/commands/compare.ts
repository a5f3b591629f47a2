import { parseArgs } from 'node:util';
import { printableJson } from '@acme/core';
import { compareSides, DEFAULT_TOLERANCE } from '@acme/insights';
import { type Command, UsageError } from '../command.ts';
import { comparisonText } from '../compare/comparison-text.ts';
import { loadSides } from '../compare/load-sides.ts';
import { parseLimit } from '../report/parse-limit.ts';
import { CLOCK_SKEW_MS, parseSince } from '../report/parse-since.ts';

const OPTIONS = {
  base: { type: 'string' },
  head: { type: 'string' },
  json: { type: 'boolean' },
  since: { type: 'string', default: '7d' },
  service: { type: 'string' },
  env: { type: 'string' },
  tolerance: { type: 'string', default: String(DEFAULT_TOLERANCE * 100) },
  limit: { type: 'string', default: '10' },
} as const;

function parseTolerance(text: string): number {
  if (/^\d+(\.\d+)?%?$/.test(text)) return Number.parseFloat(text) / 100;
  throw new UsageError(`--tolerance cannot be "${text}". Give a percentage, such as 50.`);
}

export const compare: Command = {
  name: 'compare',
  summary: 'Say what a version made worse or better, and exit with 1 on a regression.',
  usage: `Usage: acme-otel compare [--base X] [--head Y] [--json]

Each side is a version in the store, or a file that \`acme-otel report --json\` wrote.

Options:
  --base <side>          What to compare with. Default: the version before the head.
  --head <side>          What to judge. Default: the last version.
  --json                 Print JSON, with every row.
  --since <when>         How far back to read versions, as for \`report\`. Default: ${OPTIONS.since.default}.
  --service <name>       Only this service.
  --env <name>           Only this environment.
  --tolerance <percent>  How much slower the median request may get. Default: ${OPTIONS.tolerance.default}.
  --limit <rows>         The rows of each list in the text. Default: 10.`,

  async run(args) {
    const { values } = parseArgs({ args, options: OPTIONS });
    const limit = parseLimit(values.limit);
    const tolerance = parseTolerance(values.tolerance);
    const nowMs = Date.now();
    const range = { fromMs: parseSince(values.since, nowMs).fromMs, toMs: nowMs + CLOCK_SKEW_MS };
    const { service, env } = values;
    const [base, head] = await loadSides({ range, service, env, base: values.base, head: values.head });

    const comparison = compareSides(base, head, tolerance);
    console.log(values.json ? printableJson(comparison) : comparisonText(comparison, limit));
    return comparison.verdict === 'regression' ? 1 : 0;
  },
};
