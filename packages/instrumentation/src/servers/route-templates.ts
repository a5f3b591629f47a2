// The setting `routes`, and what can be told from the text of any router's template.

/** `*`, `*splat`, `{*splat}`, `(.*)`, `{path*}`, `[...rest]` and `[[...rest]]`: any number of segments. */
const REST = /^(?:\*\w*|\{\/?\*\w+\}|\(\.\*\)|\{\w+\*\}|\[\[?\.\.\.\w+\]\]?)$/;
/** `:id?`, `{id?}` and `[[id]]`. */
const OPTIONAL = /^(?::\w+\?|\{\w+\?\}|\[\[\w+\]\])$/;
const PARAMETER = /^(?::\w|\{\w|\[\w)/;

/** As a router tries them: of two templates, the one whose first differing segment comes earlier here wins. */
const RANKS = ['literal', 'parameter', 'optional', 'rest'] as const;

interface Segment {
  readonly kind: (typeof RANKS)[number];
  readonly text: string;
}

function segmentOf(text: string): Segment {
  if (REST.test(text)) return { kind: 'rest', text };
  if (OPTIONAL.test(text)) return { kind: 'optional', text };
  return { kind: PARAMETER.test(text) ? 'parameter' : 'literal', text: decoded(text) };
}

export function decoded(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}

const partsOf = (path: string): string[] => path.split('/').filter((part) => part !== '');
const lastPartOf = (template: string): string => template.slice(template.lastIndexOf('/') + 1);

/** Whether it takes whatever is below some path, as a route that hands over to another framework does. */
export function isWildcard(template: string): boolean {
  return REST.test(lastPartOf(template)) || (template.endsWith('}') && template.includes('{/*'));
}

export function takesEveryPath(template: string): boolean {
  return REST.test(template.startsWith('/') ? template.slice(1) : template);
}

/** The template without its last segment, if that is not fixed text. */
export function beforeLastParameter(template: string): string | undefined {
  const last = lastPartOf(template);
  return segmentOf(last).kind === 'literal' ? undefined : template.slice(0, -last.length - 1);
}

/** Keeps every place in the path that the segments so far can reach, so no path takes long. */
function matches(segments: readonly Segment[], parts: readonly string[]): boolean {
  let places = [0];
  for (const { kind, text } of segments) {
    const [first] = places;
    if (first === undefined) return false;
    const onward = places
      .filter((at) => at < parts.length && (kind !== 'literal' || parts[at] === text))
      .map((at) => at + 1);
    if (kind === 'rest') places = Array.from({ length: parts.length - first + 1 }, (_, at) => first + at);
    else places = kind === 'optional' ? [...new Set([...places, ...onward])].sort((a, b) => a - b) : onward;
  }
  return places.includes(parts.length);
}

let listed: { template: string; segments: Segment[]; rank: string }[] = [];

/** Sets the templates for requests that no framework names. Their order does not matter. */
export function useRoutes(templates: readonly string[]): void {
  listed = templates
    .map((template) => {
      const segments = partsOf(template).map(segmentOf);
      // `/books` comes before `/books/*`, but a wildcard with more after it comes before a bare one.
      const end = segments.at(-1)?.kind === 'rest' ? RANKS.length : '';
      return { template, segments, rank: segments.map(({ kind }) => RANKS.indexOf(kind)).join('') + end };
    })
    .sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank));
}

export function listedRoute(path: string | undefined): string | undefined {
  if (listed.length === 0 || !path?.startsWith('/')) return undefined;
  const parts = partsOf(path).map(decoded);
  return listed.find(({ segments }) => matches(segments, parts))?.template;
}
