import { parseArgs } from 'node:util';
import { openReader } from '@acme/agent';
import { printable, printableJson } from '@acme/core';
import { isEmptyReport, loadReport } from '@acme/insights';
import type { Command } from '../command.ts';
import { unreadEnvFiles } from '../env-file/unread.ts';
import { parseLimit } from '../report/parse-limit.ts';
import { CLOCK_SKEW_MS, parseSince } from '../report/parse-since.ts';
import { reportText } from '../report/report-text.ts';
import { settingsForCommand } from '../settings.ts';

const OPTIONS = {
  since: { type: 'string', default: '1h' },
  json: { type: 'boolean' },
  service: { type: 'string' },
  env: { type: 'string' },
  limit: { type: 'string', default: '10' },
} as const;

export const report: Command = {
  name: 'report',
  summary: 'List the findings, then the routes, queries, jobs, operations and errors.',
  usage: `Usage: acme-otel report [--since 1h] [--json]

Reads InfluxDB if INFLUX_URL is set, and else the embedded store in ACME_OTEL_DIR.

Options:
  --since <when>    A duration (30s, 15m, 1h, 7d, 2w) or an ISO 8601 time. Default: 1h.
  --json            Print JSON, with every row.
  --service <name>  Only this service.
  --env <name>      Only this environment.
  --limit <rows>    The rows of each list in the text. Default: 10.`,

  async run(args) {
    const { since, json, service, env, limit } = parseArgs({ args, options: OPTIONS }).values;
    const rows = parseLimit(limit);
    const nowMs = Date.now();
    const { fromMs, phrase } = parseSince(since, nowMs);
    const loaded = settingsForCommand();

    const reader = openReader(loaded.settings);
    const range = { fromMs, toMs: nowMs + CLOCK_SKEW_MS };
    const data = await loadReport(reader, { range, service, env }).finally(() => reader.close());
    const filters = [service && `for ${service} `, env && `in ${env} `].filter(Boolean).join('');
    const scope = printable(`${filters}${phrase}, according to ${reader.description}`);

    if (json) console.log(printableJson(data));
    if (isEmptyReport(data)) (json ? console.error : console.log)(noDataText(scope, unreadEnvFiles(loaded)));
    else if (!json) console.log(`Activity ${scope}\n\n${reportText(data, rows)}`);
    return 0;
  },
};

function noDataText(scope: string, hints: readonly string[]): string {
  return `${[`No data ${scope}.`, ...hints.map((hint) => printable(hint))].join('\n')}
Start your app with \`node --require @acme/otel-register app.js\` and send it some requests.
If you have, look further back with --since 7d, or run \`acme-otel doctor\` in the app's folder with its settings.`;
}
