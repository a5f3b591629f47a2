import { COMMON_TAGS, MEASUREMENTS } from '@acme/schema';
import { shortName } from './limits.ts';
import { scopeOf } from './spans/records.ts';
import { warn } from './warn.ts';

const TAG_NAME = /^[a-z]\w{0,63}$/i;

// InfluxDB refuses a whole batch over a tag called `time`, or one that shares a field's name.
const RESERVED_NAMES = new Set<string>([
  'time',
  ...COMMON_TAGS,
  ...Object.values(MEASUREMENTS).flatMap(({ tags, fields }) => [...tags, ...Object.keys(fields)]),
]);

/** The id and location of the request or job that is running, for the app's own logs. */
export function currentRequest(): { id: string; location: string } | undefined {
  const scope = scopeOf();
  return scope && { id: scope.id, location: scope.location };
}

/** Adds tags to the points of the request or job that is running. An empty value removes the tag. */
export function setTags(tags: Readonly<Record<string, string | number | boolean | null | undefined>>): void {
  const scope = scopeOf();
  if (typeof tags !== 'object' || tags === null) {
    warn('setTags', 'setTags takes an object, such as { tenant: "acme" }. The call was ignored.');
    return;
  }
  for (const [name, value] of Object.entries(tags)) {
    if (!TAG_NAME.test(name) || RESERVED_NAMES.has(name)) {
      const cause = RESERVED_NAMES.has(name)
        ? 'is one of our own names'
        : 'must be a letter followed by letters, digits or _';
      warn(`tag ${name}`, `The tag "${shortName(name)}" was left out: it ${cause}.`);
    } else if (value === null || value === undefined || value === '') {
      delete scope?.tags?.[name];
    } else if (typeof value === 'object' || typeof value === 'function') {
      warn(`tag ${name}`, `The tag "${name}" was left out: its value must be a string, number or boolean.`);
    } else if (scope) {
      scope.tags ??= {};
      scope.tags[name] = shortName(String(value));
    }
  }
}

/** Leaves the request or job that is running, and its queries, unrecorded. */
export function ignoreRequest(): void {
  const scope = scopeOf();
  if (scope) scope.ignored = true;
}
