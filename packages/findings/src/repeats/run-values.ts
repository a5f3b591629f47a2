const MOST_CHARACTERS = 4096;
const MOST_DEPTH = 3;
const PLACEHOLDER = /\?|[$@]\w|(?<!:):[a-z_]/i;

/**
 * The bound values of a run as text, to compare with another run's in memory. Nothing when they cannot be
 * told: they are large, of a class of the app's, or were bound where we did not see it.
 */
export function valuesText(sql: string, values: unknown): string | undefined {
  const isEmpty = values === undefined || values === null || (Array.isArray(values) && values.length === 0);
  if (isEmpty) return PLACEHOLDER.test(sql) ? undefined : '';
  return textOf(values, 0);
}

function textOf(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return value.length > MOST_CHARACTERS ? undefined : JSON.stringify(value);
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date) return `date ${value.getTime()}`;
  if (value instanceof Uint8Array)
    return value.length > MOST_CHARACTERS ? undefined : `bytes ${value.join()}`;
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = Array.isArray(value) || prototype === Object.prototype || prototype === null;
  if (!isPlain || depth === MOST_DEPTH || (Array.isArray(value) && value.length > MOST_CHARACTERS))
    return undefined;
  let text = '';
  // By descriptor, so that no getter of the app's runs.
  for (const key of Object.keys(value)) {
    const field = Object.getOwnPropertyDescriptor(value, key);
    const part = field?.get ? undefined : textOf(field?.value, depth + 1);
    if (part === undefined || text.length > MOST_CHARACTERS) return undefined;
    text += `${key}=${part},`;
  }
  return `(${text})`;
}
