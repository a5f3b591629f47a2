// Drivers take their arguments in many shapes, and apps pass wrong ones too.

export type Method<This = unknown> = (this: This, ...args: unknown[]) => unknown;

export const isFunction = (value: unknown): value is Method => typeof value === 'function';

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

export function property(value: unknown, name: string): unknown {
  return isObject(value) ? Reflect.get(value, name) : undefined;
}

/** The named settings of a connection as one text. */
export function addressIn(settings: unknown, ...names: string[]): string {
  return names.map((name) => property(settings, name)).join(' ');
}

export function callMethod(target: unknown, name: string, ...args: unknown[]): unknown {
  const method: unknown = Reflect.get(Object(target), name);
  return isFunction(method) ? method.apply(target, args) : undefined;
}

/** The bound values of a call that takes them second, or under `values` in its first argument. */
export function valuesIn(args: unknown[]): unknown {
  // Not destructured: until it is optimized, that runs an iterator for every query.
  const second = args[1];
  return second === undefined || typeof second === 'function' ? property(args[0], 'values') : second;
}

/** The SQL of an argument that is either the text or an object that holds it under `name`. */
export function textIn(argument: unknown, name: string): string | undefined {
  const text = typeof argument === 'string' ? argument : property(argument, name);
  return typeof text === 'string' ? text : undefined;
}

const templateTexts = new WeakMap<object, string>();

/** The text of a tagged template, with `$1`, `$2` and so on for its values. */
export function templateText(strings: readonly unknown[]): string {
  let text = templateTexts.get(strings);
  if (text === undefined) {
    text = strings.map((part, index) => (index === 0 ? part : `$${index}${part}`)).join('');
    templateTexts.set(strings, text);
  }
  return text;
}
