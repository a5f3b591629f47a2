import { type Mapping, replace } from '../panels/mappings.ts';
import { concatenate } from '../panels/transformations.ts';
import { KINDS } from './kinds.ts';

/** Grafana runs no code of ours, so what chooses the fix is joined into one text for patterns to match. */
export const FIX_KEY = concatenate('fix', ['kind', 'hint', 'identical', 'sql']);

const ANY_HINT = '[a-z_]*?';
const ANY_SHARE = '(?:null|[\\d.]+(?:e-\\d+)?)';
const WHOLE_SHARE = '1(?![.\\d]|e-)';

export const FIXES: Mapping[] = [
  ...KINDS.flatMap(({ kind, fixes }) =>
    fixes.map(({ hint = ANY_HINT, identical, sql, text }) => {
      const start = sql ? `(?:${sql.source.replace(/^\^/, '')})` : '';
      const pattern = `^${kind}${hint}${identical ? WHOLE_SHARE : ANY_SHARE}${start}.*`;
      return replace(new RegExp(pattern, 'is'), text.replaceAll('$', '$$$$'));
    }),
  ),
  replace(/^.*/s, 'These dashboards are older than this kind of finding.'),
];
