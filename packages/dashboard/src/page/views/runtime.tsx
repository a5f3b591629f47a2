import { formatBytes, formatCount, formatMs, formatPercent } from '@acme/core/portable';
import type { HostRow, RuntimeView } from '@acme/insights';
import type { JSX } from 'preact';
import { TimeChart } from '../charts/time-chart.tsx';
import { Link } from '../components/link.tsx';
import { Stat } from '../components/stat.tsx';
import { hrefTo } from '../state/address.ts';
import { failureColumn, numberColumn, textColumn } from '../tables/columns.tsx';
import { DataTable } from '../tables/data-table.tsx';

function RuntimeStats({ data: { summary, charts } }: { data: RuntimeView }): JSX.Element | null {
  if (!summary) return null;
  return (
    <dl class="stats">
      <Stat
        label="Event-loop delay"
        value={formatMs(summary.loopDelayMeanMs)}
        note={`max ${formatMs(summary.loopDelayMaxMs)}`}
        trend={charts.loopDelayMeanMs}
        color="teal"
      />
      <Stat
        label="CPU"
        value={formatPercent(summary.cpuPercent)}
        note="of one core"
        trend={charts.cpuPercent}
      />
      <Stat
        label="Peak memory"
        value={formatBytes(summary.rssBytes)}
        note={`heap ${formatBytes(summary.heapBytes)}`}
        trend={charts.rssBytes}
        color="blue"
      />
      <Stat label="Dropped points" value={formatCount(summary.pointsDropped)} note="lost by the monitor" />
      <Stat label="Peak spool" value={formatBytes(summary.spoolBytes)} note="waiting for the store" />
    </dl>
  );
}

function HostsTable({ hosts }: { hosts: HostRow[] }): JSX.Element {
  return (
    <DataTable<HostRow>
      id="hosts"
      title="Hosts"
      rows={hosts}
      sort="-cpu"
      empty="No process reported in this range."
      searchable={hosts.length > 1}
      columns={[
        {
          header: 'Host',
          role: 'main',
          value: (row) => row.host,
          cell: ({ service, env, host }) => (
            <Link href={hrefTo('overview', { service, env, host })}>{host}</Link>
          ),
        },
        textColumn('Service', (row) => row.service),
        textColumn('Environment', (row) => row.env),
        numberColumn('CPU', (row) => row.cpuPercent, formatPercent),
        numberColumn('Max delay', (row) => row.loopDelayMaxMs, formatMs),
        numberColumn('Peak RSS', (row) => row.rssBytes, formatBytes),
        numberColumn('Peak heap', (row) => row.heapBytes, formatBytes, 'detail'),
        failureColumn('Dropped', (row) => row.pointsDropped, formatCount),
      ]}
    />
  );
}

export function Runtime({ data }: { data: RuntimeView }): JSX.Element {
  const { charts, summary } = data;
  return (
    <>
      <RuntimeStats data={data} />
      <div class="columns">
        <TimeChart
          title="Event-loop delay"
          axis={data}
          format={formatMs}
          series={[
            { label: 'Mean', color: 'teal', values: charts.loopDelayMeanMs },
            { label: 'Max', color: 'amber', values: charts.loopDelayMaxMs },
          ]}
        />
        <TimeChart
          title="CPU"
          hint="mean of the processes"
          axis={data}
          format={formatPercent}
          series={[
            { label: 'CPU', color: 'accent', values: charts.cpuPercent },
            { label: 'Event loop in use', color: 'teal', values: charts.loopUsePercent },
          ]}
        />
      </div>
      <div class="columns columns-three">
        <TimeChart
          title="Memory"
          hint="largest process"
          axis={data}
          format={formatBytes}
          series={[
            { label: 'Heap', color: 'teal', values: charts.heapBytes },
            { label: 'RSS', color: 'blue', values: charts.rssBytes },
          ]}
        />
        <TimeChart
          title="Dropped points"
          whenZero={summary?.pointsDropped ? undefined : 'The monitor lost nothing'}
          stacked
          axis={data}
          format={formatCount}
          series={[{ label: 'Dropped', color: 'red', values: charts.pointsDropped }]}
        />
        <TimeChart
          title="Spool"
          whenZero={summary?.spoolBytes ? undefined : 'Nothing had to wait on disk'}
          axis={data}
          format={formatBytes}
          series={[{ label: 'Spool', color: 'amber', values: charts.spoolBytes }]}
        />
      </div>
      <HostsTable hosts={data.hosts} />
    </>
  );
}
