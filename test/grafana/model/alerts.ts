import type { Influx } from '../../support/influx.ts';
import { ALERT_RULES } from '../files.ts';
import { fillMacros } from './server.ts';

/** A number for each set of labels. */
type Values = Map<string, number>;

/** Evaluates a rule now. Gives the value of its first query for each set of labels, and those that fire. */
export async function evaluateAlert(
  influx: Influx,
  uid: string,
): Promise<{ values: Record<string, number>; firing: string[] }> {
  const rule = ALERT_RULES.find((candidate) => candidate.uid === uid);
  if (!rule) throw new Error(`There is no rule "${uid}".`);
  const results = new Map<string, Values>();
  const resultOf = (refId = ''): Values => {
    const values = results.get(refId);
    if (!values) throw new Error(`${uid} has no step "${refId}".`);
    return values;
  };
  const test = (values: Values, holds: (value: number, labels: string) => boolean): Values =>
    new Map([...values].map(([labels, value]) => [labels, Number(holds(value, labels))]));

  for (const { refId, relativeTimeRange, model } of rule.data) {
    if (model.query) {
      const range = {
        fromMs: Date.now() - 1000 * Number(relativeTimeRange?.from),
        toMs: Date.now(),
        intervalMs: 60_000,
      };
      const rows = await influx.query(fillMacros(model.query, range));
      const entries = rows.map(
        ({ time: _, value, ...tags }) => [Object.values(tags).join(' '), Number(value)] as const,
      );
      results.set(refId, new Map(entries));
    } else if (model.type === 'reduce') {
      results.set(refId, resultOf(model.expression));
    } else if (model.type === 'threshold') {
      const limit = Number(model.conditions?.[0]?.evaluator.params[0]);
      results.set(
        refId,
        test(resultOf(model.expression), (value) => value > limit),
      );
    } else {
      const [, left, right] = /^\$(\w) >= \$(\w)$/.exec(model.expression ?? '') ?? [];
      results.set(
        refId,
        test(resultOf(left), (value, labels) => value >= Number(resultOf(right).get(labels))),
      );
    }
  }
  const firing = [...resultOf(rule.condition)].filter(([, value]) => value !== 0).map(([labels]) => labels);
  return { values: Object.fromEntries(resultOf('A')), firing };
}
