import { formatCount } from '@acme/core/portable';
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Card } from '../components/card.tsx';
import { Icon } from '../components/icon.tsx';
import { isPlainClick } from '../components/link.tsx';
import { matchesSearch, SearchBox } from '../components/search-box.tsx';
import { replaceParameters, useParameters } from '../state/address.ts';
import type { Column } from './columns.tsx';
import { parseSorting, sortingAfterClick, sortRows } from './sorting.ts';

const FIRST_ROWS = 20;
const MORE_ROWS = 100;

interface DataTableProps<Row> {
  /** Names the table's sorting and search in the address. */
  id: string;
  title: string;
  hint?: string;
  rows: readonly Row[];
  columns: Column<Row>[];
  /** The sorting until the user chooses one, such as `-total-time`. */
  sort: string;
  /** What it says when there are no rows. */
  empty?: string;
  searchable?: boolean;
  actions?: ComponentChildren;
}

/** For the pointer the whole row is its main link. The keyboard uses the link itself. */
function followMainLink(event: MouseEvent & { currentTarget: HTMLElement }): void {
  const isOnControl = event.target instanceof Element && event.target.closest('a, button') !== null;
  if (isOnControl || !isPlainClick(event) || getSelection()?.isCollapsed === false) return;
  event.currentTarget.querySelector<HTMLElement>('.cell-main a')?.click();
}

export function DataTable<Row>(props: DataTableProps<Row>): JSX.Element {
  const { id, title, hint, rows, columns, sort, empty, searchable, actions } = props;
  const parameters = useParameters();
  const [limit, setLimit] = useState(FIRST_ROWS);
  const search = parameters.get(`${id}.search`) ?? '';
  const sorting = parseSorting(parameters.get(`${id}.sort`), columns) ?? parseSorting(sort, columns);
  const textOf = (row: Row): string =>
    columns
      .map((column) => column.value(row))
      .filter((value) => typeof value === 'string')
      .join(' ');
  const found = search ? rows.filter((row) => matchesSearch(textOf(row), search)) : rows;
  const shown = (sorting ? sortRows(found, sorting) : found).slice(0, limit);
  const direction = sorting?.isDescending ? 'descending' : 'ascending';

  const tools = (
    <div class="tools">
      {actions}
      {searchable && <SearchBox parameter={`${id}.search`} label={`Search ${title.toLowerCase()}`} />}
    </div>
  );

  return (
    <Card title={title} hint={hint} actions={tools}>
      {shown.length === 0 ? (
        <p class="table-empty">{rows.length > 0 ? `Nothing matches “${search}”.` : empty}</p>
      ) : (
        <div class="table-scroll">
          <table>
            <thead>
              <tr>
                {columns.map((column) => (
                  <th
                    key={column.header}
                    scope="col"
                    class={`cell-${column.role}`}
                    aria-sort={column === sorting?.column ? direction : undefined}
                  >
                    <button
                      type="button"
                      onClick={() =>
                        replaceParameters({ [`${id}.sort`]: sortingAfterClick(column, sorting) })
                      }
                    >
                      {column.header}
                      <Icon name="down" />
                    </button>
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {shown.map((row, index) => (
                <tr key={index} onClick={followMainLink}>
                  {columns.map((column) => (
                    <td key={column.header} class={`cell-${column.role}`} data-label={column.header}>
                      {column.cell(row)}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {found.length > limit && (
        <button type="button" class="table-more" onClick={() => setLimit(limit + MORE_ROWS)}>
          Show more of {formatCount(found.length)}
        </button>
      )}
    </Card>
  );
}
