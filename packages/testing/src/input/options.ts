import { didYouMean } from './suggest.ts';
import { UsageError } from './usage-error.ts';
import { isPlain, show } from './values.ts';

/** Checks the value of the option `name`, which is never undefined, and gives it in the form that is used. */
export type Reader<Value> = (value: unknown, name: string) => Value;

export type Options<Readers extends Record<string, Reader<unknown>>> = {
  [Name in keyof Readers]?: ReturnType<Readers[Name]>;
};

export function refuse(name: string, wanted: string, value: unknown): never {
  throw new UsageError(`"${name}" must be ${wanted}, but got ${show(value)}.`);
}

/** Refuses what is no object, an option that has no reader, and a value that its reader refuses. */
export function readOptions<Readers extends Record<string, Reader<unknown>>>(
  given: unknown,
  readers: Readers,
): Options<Readers> {
  const options: Options<Readers> = {};
  if (given === undefined) return options;
  const names = Object.keys(readers);
  if (!isPlain(given))
    throw new UsageError(
      `the options must be an object with any of ${names.join(', ')}, but got ${show(given)}.`,
    );
  for (const [name, value] of Object.entries(given)) {
    const read = Object.hasOwn(readers, name) ? readers[name] : undefined;
    if (!read)
      throw new UsageError(
        `there is no option "${name}".${didYouMean(name, names)} The options are ${names.join(', ')}.`,
      );
    if (value !== undefined) Reflect.set(options, name, read(value, name));
  }
  return options;
}

/** For a value that can only be checked later. */
export const unread: Reader<unknown> = (value) => value;

export const flag: Reader<boolean> = (value, name) =>
  typeof value === 'boolean' ? value : refuse(name, 'true or false', value);

export const word: Reader<string> = (value, name) =>
  typeof value === 'string' && value !== '' ? value : refuse(name, 'a non-empty string', value);

export const callback: Reader<(...args: unknown[]) => unknown> = (value, name) =>
  typeof value === 'function' ? (...args) => value(...args) : refuse(name, 'a function', value);

export function wholeNumber(least: number): Reader<number> {
  return (value, name) =>
    typeof value === 'number' && Number.isSafeInteger(value) && value >= least
      ? value
      : refuse(name, `a whole number, ${least} or more`, value);
}

export function oneOf<Choice extends string>(choices: readonly Choice[]): Reader<Choice> {
  return (value, name) =>
    choices.find((choice) => choice === value) ?? refuse(name, `one of ${choices.join(', ')}`, value);
}

export function oneOrMore<Value>(read: Reader<Value>): Reader<Value[]> {
  return (value, name) => {
    if (!Array.isArray(value)) return [read(value, name)];
    return value.length > 0
      ? value.map((each) => read(each, name))
      : refuse(name, 'one value or more', value);
  };
}
