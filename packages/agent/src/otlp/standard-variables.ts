// OpenTelemetry's standard variables. Each one that is set is obeyed, or gets a line that says why it is not.
import { announce } from '@acme/core';
import { PROPAGATOR_NAMES } from '@acme/instrumentation';

/** Says what is wrong with a value, if anything is. */
type Check = (value: string) => string | undefined;

/** Child processes inherit it, so that a cluster says each line once. */
const ALREADY_SAID = '_ACME_OTEL_UNOBEYED';
const SAMPLER = /^(?:parentbased_)?(?:always_on|always_off|traceidratio)$/i;

/** An empty variable counts as unset. */
export const standardVariable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

const namesIn = (list: string): string[] => list.toLowerCase().match(/[^,\s]+/g) ?? [];
const isCount = (value: string): boolean => /^\d+$/.test(value);
const isRatio = (value: string): boolean => Number(value) >= 0 && Number(value) <= 1;

/** The first of these variables that holds a whole number. */
export function standardCount(...names: string[]): number | undefined {
  const value = names.map(standardVariable).find((each) => each !== undefined && isCount(each));
  return value === undefined ? undefined : Number(value);
}

export function samplerChoice(): { name: string; ratio: number } {
  const name = standardVariable('OTEL_TRACES_SAMPLER') ?? '';
  const ratio = standardVariable('OTEL_TRACES_SAMPLER_ARG') ?? '1';
  return {
    name: SAMPLER.test(name) ? name.toLowerCase() : 'parentbased_always_on',
    ratio: isRatio(ratio) ? Number(ratio) : 1,
  };
}

/** Undefined where the variable names nothing that we know. */
export function propagatorChoice(): string[] | undefined {
  const names = namesIn(standardVariable('OTEL_PROPAGATORS') ?? '');
  const known = PROPAGATOR_NAMES.filter((name) => names.includes(name));
  if (known.length === 0 && !names.includes('none')) return undefined;
  return known.sort((a, b) => names.indexOf(a) - names.indexOf(b));
}

const obeyed: Check = () => undefined;
const only =
  (...known: string[]): Check =>
  (value) =>
    namesIn(value).every((name) => known.includes(name))
      ? undefined
      : `it knows only the values ${known.join(', ')}`;
const unlessOff =
  (reason: string): Check =>
  (value) =>
    value.toLowerCase() === 'none' ? undefined : reason;

const CHECKS: readonly (readonly [RegExp, Check])[] = [
  [/^(?:SDK_DISABLED|SERVICE_NAME|RESOURCE_ATTRIBUTES)$/, obeyed],
  [/^PROPAGATORS$/, (value) => only(...PROPAGATOR_NAMES, 'none')(value)],
  [/^TRACES_EXPORTER$/, only('otlp', 'none')],
  [
    /^TRACES_SAMPLER$/,
    (value) =>
      SAMPLER.test(value)
        ? undefined
        : 'it knows only always_on, always_off and traceidratio, and their parentbased_ forms',
  ],
  [/^TRACES_SAMPLER_ARG$/, (value) => (isRatio(value) ? undefined : 'it must be a number from 0 to 1')],
  [/^EXPORTER_OTLP_(?:TRACES_)?(?:ENDPOINT|HEADERS|CERTIFICATE|CLIENT_KEY|CLIENT_CERTIFICATE)$/, obeyed],
  [/^EXPORTER_OTLP_(?:TRACES_)?PROTOCOL$/, only('http/protobuf', 'http/json')],
  [/^EXPORTER_OTLP_(?:TRACES_)?COMPRESSION$/, only('gzip', 'none')],
  [
    /^(?:EXPORTER_OTLP_(?:TRACES_)?TIMEOUT|BSP_(?:SCHEDULE_DELAY|EXPORT_TIMEOUT|MAX_QUEUE_SIZE|MAX_EXPORT_BATCH_SIZE)|(?:SPAN_)?ATTRIBUTE_(?:COUNT|VALUE_LENGTH)_LIMIT|(?:SPAN_EVENT|SPAN_LINK|EVENT_ATTRIBUTE|LINK_ATTRIBUTE)_COUNT_LIMIT)$/,
    (value) => (isCount(value) ? undefined : 'it must be a whole number'),
  ],
  [
    /^SEMCONV_STABILITY_OPT_IN$/,
    (value) => (value.includes('/dup') ? 'it sends only the stable attribute names' : undefined),
  ],
  [/METRIC|LOGS|LOGRECORD|BLRP|PROMETHEUS/, unlessOff('it forwards no metrics and no logs')],
  [/CONFIG_FILE$/, () => 'its config file is acme-otel.config.js'],
  [/^/, unlessOff('it has no such setting')],
];

/** One line for each reason. None repeats a value, which could be a secret. */
function unobeyedVariables(isForwarding: boolean): string[] {
  const byReason = new Map<string, string[]>();
  for (const name of Object.keys(process.env).sort()) {
    const value = name.startsWith('OTEL_') && standardVariable(name);
    if (!value) continue;
    const hasNoReceiver = name === 'OTEL_TRACES_EXPORTER' && !isForwarding && /^otlp$/i.test(value);
    const reason = hasNoReceiver
      ? 'it forwards only where OTEL_EXPORTER_OTLP_ENDPOINT is set'
      : CHECKS.find(([pattern]) => pattern.test(name.slice('OTEL_'.length)))?.[1](value);
    if (reason) byReason.set(reason, [...(byReason.get(reason) ?? []), name]);
  }
  return [...byReason].map(([reason, names]) => `The monitor does not obey ${names.join(', ')}: ${reason}.`);
}

export function tellOfUnobeyedVariables(isForwarding: boolean): void {
  for (const line of unobeyedVariables(isForwarding)) {
    const said = process.env[ALREADY_SAID] ?? '';
    if (said.includes(line)) continue;
    process.env[ALREADY_SAID] = said + line;
    announce(line);
  }
}
