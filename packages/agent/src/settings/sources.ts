import { InvalidValue, isRecord, type Parser, unwrap } from './parsers.ts';

/** The keys that lead to an option, such as `['influx', 'url']`. */
export type Path = readonly string[];

export interface OptionSource {
  /** Completes a message: "intervalMs in acme-otel.config.js …". */
  readonly where: string;
  readonly values: Readonly<Record<string, unknown>>;
}

const OWN_VARIABLE = /^ACME_OTEL_/;

function valueAt(values: unknown, path: Path): unknown {
  return path.reduce(
    (value, key) => (isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined),
    values,
  );
}

/** Reads each setting from the options, then the environment, then the config file, and collects what is wrong. */
export class Sources {
  readonly problems: string[] = [];
  readonly #knownPaths: Path[] = [];
  readonly #knownVariables = new Set<string>();
  file: OptionSource | undefined;

  constructor(
    private readonly options: OptionSource,
    private readonly environment: NodeJS.ProcessEnv,
  ) {}

  /** The first value that is set and valid. `otherwise` is a value from the environment that `variable` does not hold. */
  read<Value>(
    path: Path,
    variable: string | undefined,
    parse: Parser<Value>,
    otherwise?: Value,
  ): Value | undefined {
    this.#knownPaths.push(path);
    const given = this.#option(this.options, path, parse);
    const inEnvironment = variable === undefined ? undefined : this.variable(variable, parse);
    const inFile = this.#option(this.file, path, parse);
    return given ?? inEnvironment ?? otherwise ?? inFile;
  }

  variable<Value>(name: string, parse: Parser<Value>): Value | undefined {
    this.#knownVariables.add(name);
    return this.#parse(name, this.environment[name], parse);
  }

  /** The variables that have been asked for. `NODE_ENV` is the app's. */
  get variables(): string[] {
    return [...this.#knownVariables].filter((name) => name !== 'NODE_ENV');
  }

  /** The keys of an option whose keys the user chooses. */
  keysAt(path: Path): string[] {
    const keys = [this.options, this.file].flatMap((source) => {
      const value = valueAt(source?.values, path);
      return isRecord(value) ? Object.keys(value) : [];
    });
    this.#knownPaths.push([...path, '']);
    return [...new Set(keys)];
  }

  /** Call it last: it reports every key and variable of ours that nothing has read. */
  reportUnknown(): void {
    for (const source of [this.options, this.file]) if (source) this.#checkKeys(source, source.values, []);
    const known = [...this.#knownVariables].filter((name) => OWN_VARIABLE.test(name));
    for (const name of Object.keys(this.environment)) {
      if (OWN_VARIABLE.test(name) && !this.#knownVariables.has(name)) {
        this.problems.push(`${name} is not a setting. The settings are ${known.sort().join(', ')}.`);
      }
    }
  }

  #checkKeys(source: OptionSource, values: Readonly<Record<string, unknown>>, path: Path): void {
    const below = this.#knownPaths.filter((known) => path.every((key, index) => known[index] === key));
    for (const [key, value] of Object.entries(values)) {
      const name = `${[...path, key].join('.')} ${source.where}`;
      const known = below.find((each) => each[path.length] === key);
      if (!known) {
        const siblings = new Set(below.map((each) => each[path.length]));
        this.problems.push(`${name} is not an option. The options there are ${[...siblings].join(', ')}.`);
      } else if (known.length > path.length + 1 && value !== undefined && value !== null) {
        if (isRecord(value)) this.#checkKeys(source, value, [...path, key]);
        else this.problems.push(`${name} must be an object.`);
      }
    }
  }

  #option<Value>(source: OptionSource | undefined, path: Path, parse: Parser<Value>): Value | undefined {
    return source && this.#parse(`${path.join('.')} ${source.where}`, valueAt(source.values, path), parse);
  }

  #parse<Value>(name: string, given: unknown, parse: Parser<Value>): Value | undefined {
    const value = typeof given === 'string' ? unwrap(given) : given;
    if (value === undefined || value === null || value === '') return undefined;
    try {
      return parse(value, name);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      this.problems.push(`${name} ${error.message}.`);
      return undefined;
    }
  }
}
