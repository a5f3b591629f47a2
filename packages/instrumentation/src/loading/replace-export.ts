/** A copy of a file's exports with one of them changed, for a file that defines them as fixed getters. */
export function withExport<Exports extends object, Name extends keyof Exports>(
  exports: Exports,
  name: Name,
  value: Exports[Name],
): object {
  return Object.defineProperties(
    {},
    { ...Object.getOwnPropertyDescriptors(exports), [name]: { value, enumerable: true } },
  );
}
