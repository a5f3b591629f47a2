import { FINDING_KINDS } from '@acme/findings';
import { describe, expect, test } from 'vitest';
import { GENERATED_FILES } from '../../grafana/src/generated-files.ts';
import { ALERT_RULES, DASHBOARDS, linksOf, overridesOf, panelsOf, readGrafanaFile } from './files.ts';

const dashboards = Object.values(DASHBOARDS);

test('the committed files are what `npm run grafana` writes', () => {
  const stale = Object.keys(GENERATED_FILES).filter(
    (path) => readGrafanaFile(path) !== GENERATED_FILES[path],
  );
  expect(stale).toEqual([]);
  expect(Object.keys(GENERATED_FILES)).toEqual(
    expect.arrayContaining(Object.keys(DASHBOARDS).map((view) => `dashboards/${view}.json`)),
  );
});

test('only the Request view and lists of single requests read spans', () => {
  const readers = Object.entries(DASHBOARDS)
    .filter(([view]) => view !== 'request')
    .flatMap(([view, { templating, annotations, ...dashboard }]) => [
      ...panelsOf({ ...dashboard, templating, annotations }).map((panel) => ({
        name: `${view}: ${panel.title}`,
        panel,
      })),
      { name: `${view}: variables and markers`, templating, annotations },
    ])
    .filter((part) => JSON.stringify(part).includes('\\"spans\\"'));
  expect(readers.map(({ name }) => name)).toEqual([
    'queries: Requests that waited longest',
    'route: Slowest requests',
    'route: Recent requests',
  ]);
  expect(JSON.stringify(ALERT_RULES)).not.toContain('spans');
});

test('queries keep to the InfluxQL that 1.x, 2.x and 3 all accept', () => {
  const queries = [
    ...dashboards.flatMap((dashboard) => [
      ...panelsOf(dashboard).flatMap(({ targets }) => targets),
      ...dashboard.templating.list,
      ...(dashboard.annotations.list ?? []).map(({ target }) => target),
    ]),
    ...ALERT_RULES.flatMap(({ data }) => data.map(({ model }) => model)),
  ].map(({ query = '' }) => query);
  const functions = new Set(queries.flatMap((query) => query.match(/\b[a-z_]+(?=\()/g) ?? []));
  expect([...functions].sort()).toEqual(
    'abs exp fill first last ln max mean min now sum time top'.split(' '),
  );
  for (const query of queries) {
    const unescaped = query.replace(/=~ \/\^\$\{\w+:regex\}\$\//g, '').match(/\$\{?(?!timeFilter|\{?__)\w+/g);
    expect(unescaped, 'a variable stands only in a regex, escaped').toBeNull();
    expect(query).not.toMatch(/SLIMIT|SOFFSET|;|ORDER BY (?!time)|FROM "\w+"\./);
    expect(query, 'an aggregate takes a field alone').not.toMatch(
      /\b(sum|max|min|mean|first|last)\((?!"[\w.]+"(::\w+)?\))/,
    );
    if (query.includes('top(')) expect(query, '`top` stands alone').not.toMatch(/\b(sum|max|mean|last)\(/);
  }
});

test('no long expression is divided, which InfluxDB 3 would copy as it plans', () => {
  const [{ query = '' } = {}] =
    panelsOf(DASHBOARDS.overview).find(({ title }) => title === 'Latency')?.targets ?? [];
  const [columns = ''] = query.split(' FROM ');
  expect(new Set(columns.match(/.{4}\//g))).toEqual(new Set(['(1.0/']));
});

test('an upgrade pages nobody for anything new: the three released rules run, and the others are paused', () => {
  const running = ALERT_RULES.filter(({ isPaused }) => !isPaused);
  expect(running.map(({ uid, title }) => [uid, title])).toEqual([
    ['acme-otel-p95', 'p95 latency is high'],
    ['acme-otel-error-rate', 'Error rate is high'],
    ['acme-otel-new-n-plus-one', 'New N+1 query'],
  ]);
  for (const { kind } of FINDING_KINDS) {
    expect(ALERT_RULES.filter((rule) => JSON.stringify(rule).includes(`'${kind}'`))).toHaveLength(1);
  }
  // Grafana refuses the whole file for a longer one.
  for (const { uid } of ALERT_RULES) expect(uid.length).toBeLessThanOrEqual(40);
});

test('each alert points at a panel that exists', () => {
  for (const { dashboardUid, panelId } of ALERT_RULES) {
    const panels = dashboards.filter(({ uid }) => uid === dashboardUid).flatMap(panelsOf);
    expect(panels.map(({ id }) => id)).toContain(panelId);
  }
});

describe.each(Object.entries(DASHBOARDS))('%s', (_, dashboard) => {
  const panels = panelsOf(dashboard);
  const tables = panels.filter(({ type }) => type === 'table');
  const rowLinks = tables.flatMap((table) => [...linksOf(table).values()]);

  test('every link leads to a dashboard that has the variables it sets', () => {
    for (const url of [...rowLinks, ...dashboard.links.map((link) => link.url)]) {
      // A link to an example opens one view or the other.
      const paths = ['request', 'route'].map((view) => url.replace(/(?<=^\/d\/acme-otel-)\$\{.*?\}/, view));
      const targets = dashboards.filter(({ uid }) => paths.some((path) => path.startsWith(`/d/${uid}?`)));
      const set = [...url.matchAll(/var-(\w+)=|\$\{(\w+):queryparam\}/g)].map(
        (match) => match[1] ?? match[2],
      );
      expect(set).toEqual(expect.arrayContaining(['service', 'env', 'host']));
      expect(
        targets.flatMap(({ templating }) => templating.list.map(({ name }) => name)),
        url,
      ).toEqual(expect.arrayContaining(set));
    }
  });

  test('the other views are in its navigation, outside any menu', () => {
    const paths = dashboard.links.filter((link) => !link.placement).map(({ url }) => url.split('?')[0]);
    const others = dashboards.filter((other) => other !== dashboard && other !== DASHBOARDS.finding);
    expect(paths.sort()).toEqual(others.map(({ uid }) => `/d/${uid}`).sort());
  });

  test('every list links onward, and is sorted by a column that it has', () => {
    for (const table of tables.filter((each) => !JSON.stringify(each).includes('dynamicHeight'))) {
      expect(linksOf(table).size, table.title).toBeGreaterThan(0);
      const titles = [...overridesOf(table, 'displayName').values()];
      expect(titles).toContain(table.options?.sortBy?.[0]?.displayName);
      expect(new Set(titles).size, table.title).toBe(titles.length);
    }
  });

  test('ids and names in links are not formatted as numbers', () => {
    for (const table of tables) {
      const urls = [...linksOf(table).values()].join();
      for (const [, column = ''] of urls.matchAll(/__data\.fields(?:\.|\[")([\w ()]+)/g)) {
        expect(overridesOf(table, 'unit').get(column), `${table.title}: ${column}`).toBe('string');
      }
    }
  });

  test('panels have their own id and title, a description and a place', () => {
    expect(new Set(panels.map(({ id }) => id)).size).toBe(panels.length);
    expect(new Set(panels.map(({ title }) => title)).size).toBe(panels.length);
    expect(panels.filter(({ description }) => !description)).toEqual([]);
    const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) =>
      Array.from({ length: w * h }, (_, index) => ({ x: x + (index % w), y: y + Math.floor(index / w) })),
    );
    expect(Math.max(...cells.map(({ x }) => x))).toBe(23);
    expect(new Set(cells.map(({ x, y }) => `${x},${y}`)).size).toBe(cells.length);
  });
});
