import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli } from '../../support/cli.ts';
import { atMost, printTable, type Verdict } from '../overhead/figures.ts';
import { sourceOf } from './install.ts';
import { codeAt, faultOf, markedLines } from './lines.ts';
import { countsByVerb, type ServerStatement, wasSlow } from './server-statistics.ts';

interface Finding {
  kind: string;
  location: string;
  sql: string;
  callSite: string;
  callers?: string[];
}

interface Report {
  findings: Finding[];
  requests: { count: number };
  queries: { sql: string; count: number; errors: number }[];
}

export interface Evidence {
  name: string;
  /** The installed app. */
  folder: string;
  /** Holds our store as `store`, and gets the reports. */
  results: string;
  sent: number;
  statements: ServerStatement[];
}

async function saveReport({ folder, results }: Evidence, file: string, ...flags: string[]): Promise<string> {
  const env = { ACME_OTEL_DIR: join(results, 'store') };
  const { code, stdout, stderr } = await runCli(['report', ...flags], { env, cwd: folder });
  if (code !== 0) throw new Error(`The report failed: ${stderr}`);
  writeFileSync(join(results, file), stdout);
  return stdout;
}

function besideItsCode(folder: string, { kind, location, sql, callSite, callers = [] }: Finding): string {
  return [
    `${kind} at ${location}: ${faultOf(folder, callSite) ?? 'useful line'}`,
    `  ${sql.slice(0, 200)}`,
    ...[callSite, ...callers].filter(Boolean).map((line) => `  ${line}    ${codeAt(folder, line)}`),
  ].join('\n');
}

/** Holds what we stored against the app's source and the server's statistics. */
export async function judgeFindings(evidence: Evidence): Promise<Verdict[]> {
  const { name, folder, results, sent, statements } = evidence;
  await saveReport(evidence, 'report.txt', '--limit', '1000');
  const { findings, requests, queries }: Report = JSON.parse(
    await saveReport(evidence, 'report.json', '--json'),
  );
  writeFileSync(join(results, 'server.json'), JSON.stringify(statements, null, 2));
  writeFileSync(
    join(results, 'findings.txt'),
    findings.map((finding) => `${besideItsCode(folder, finding)}\n`).join('\n'),
  );

  const lines = findings.filter(({ kind }) => kind === 'n_plus_one').map(({ callSite }) => callSite);
  printTable(
    `${name}: the lines of its N+1s`,
    [...new Set(lines)].sort().map((line) => ({
      'N+1s': String(lines.filter((each) => each === line).length),
      judged: faultOf(folder, line) ?? 'useful',
      line,
    })),
  );
  const useful = lines.filter((line) => !faultOf(folder, line)).length;
  const marked = markedLines(sourceOf(name));
  const named = marked.filter((line) => lines.includes(line)).length;
  const falselySlow = findings.filter(({ kind, sql }) => kind === 'slow_query' && !wasSlow(sql, statements));

  // The server's statistics leave out statements that failed.
  const ours = countsByVerb(queries.map(({ sql, count, errors }) => ({ sql, count: count - errors })));
  const theirs = countsByVerb(statements);
  const verbs = Object.keys(ours).filter((verb) => ours[verb] + theirs[verb] > 0);
  return [
    {
      figure: 'N+1s with a line that is no driver, pool, builder or pass-through',
      result: `${useful} of ${lines.length}`,
      target: '90%',
      isMet: useful / lines.length >= 0.9,
    },
    {
      figure: "N+1s in the team's own code, at their exact line",
      result: `${named} of ${marked.length}`,
      target: 'all',
      isMet: named === marked.length,
    },
    atMost('slow-query findings that were not slow on the server', falselySlow.length, 2),
    {
      figure: "query counts / the server's",
      result: verbs.map((verb) => `${verb} ${ours[verb]}/${theirs[verb]}`).join(', '),
      target: 'equal',
      isMet: verbs.length > 0 && verbs.every((verb) => ours[verb] === theirs[verb]),
    },
    {
      figure: 'request count / those sent',
      result: `${requests.count}/${sent}`,
      target: 'equal',
      isMet: requests.count === sent,
    },
  ];
}
