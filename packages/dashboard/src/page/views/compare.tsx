import { formatCount } from '@acme/core/portable';
import type { CompareView, Comparison } from '@acme/insights';
import { describeVerdict } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { Notice } from '../components/notice.tsx';
import { SelectFilter } from '../components/select-filter.tsx';
import { useParameters } from '../state/address.ts';
import { presetOf, showPreset } from '../state/time-range.ts';
import { FindingChangesTable, RouteChangesTable } from '../tables/change-tables.tsx';
import { locationColumn, numberColumn } from '../tables/columns.tsx';
import { DataTable } from '../tables/data-table.tsx';

const LONG_RANGE = '7d';
const TONES: Record<Comparison['verdict'], string> = {
  regression: 'bad',
  pass: 'good',
  too_little_traffic: 'muted',
};

function Result({ comparison, envs }: { comparison: Comparison; envs: string[] }): JSX.Element {
  const { verdict, base, head, newFindings, goneFindings, changes, tooLittleTraffic, leastRequests } =
    comparison;
  const { title, detail } = describeVerdict(comparison);
  return (
    <>
      <section class="card verdict" aria-label="Verdict">
        <h2 class={TONES[verdict]}>{title}</h2>
        <p>{detail}</p>
        <p class="muted">
          Requests and job runs: {formatCount(base.count)} in {base.name}, {formatCount(head.count)} in{' '}
          {head.name}.
          {envs.length > 1 && ` This mixes the environments ${envs.join(', ')}: choose one above.`}
        </p>
      </section>
      <FindingChangesTable id="new" title="New findings" findings={newFindings} />
      <RouteChangesTable id="worse" title="Worse" changes={changes.filter((change) => change.isRegression)} />
      <FindingChangesTable id="gone" title="Gone findings" findings={goneFindings} />
      <RouteChangesTable
        id="better"
        title="Better"
        changes={changes.filter((change) => !change.isRegression)}
      />
      {tooLittleTraffic.length > 0 && (
        <DataTable<Comparison['tooLittleTraffic'][number]>
          id="unjudged"
          title="Too little traffic to judge"
          hint={`under ${leastRequests} on a side`}
          rows={tooLittleTraffic}
          sort="-head"
          columns={[
            locationColumn('Route or job', 'main'),
            numberColumn('Base', (row) => row.base, formatCount),
            numberColumn('Head', (row) => row.head, formatCount),
          ]}
        />
      )}
    </>
  );
}

export function Compare({
  data: { choices, comparison, envs, obstacle },
}: {
  data: CompareView;
}): JSX.Element {
  const isLong = [LONG_RANGE, '30d'].includes(presetOf(useParameters()) ?? '');
  return (
    <>
      <div class="list-header">
        <p class="muted">What the head version does worse or better than the base, in this range</p>
        <div class="tools">
          <SelectFilter
            parameter="base"
            label="Base"
            all="Base: the one before"
            values={choices}
            nameOf={(name) => `Base: ${name}`}
          />
          <SelectFilter
            parameter="head"
            label="Head"
            all="Head: the last"
            values={choices}
            nameOf={(name) => `Head: ${name}`}
          />
        </div>
      </div>
      {comparison ? (
        <Result comparison={comparison} envs={envs} />
      ) : (
        <Notice icon="compare" title="Nothing to compare">
          <p>{obstacle}</p>
          {!isLong && (
            <button type="button" class="control control-primary" onClick={() => showPreset(LONG_RANGE)}>
              Look at the last 7 days
            </button>
          )}
        </Notice>
      )}
    </>
  );
}
