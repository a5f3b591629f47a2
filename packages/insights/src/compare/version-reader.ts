import {
  type FieldDefinition,
  type FieldOf,
  MEASUREMENTS,
  type Measurement,
  type MeasurementDefinition,
  type RollupQuery,
  type RollupRow,
  type StoreReader,
  type TagOf,
} from '@acme/schema';
import { groupBy } from '../group-by.ts';
import type { AppVersion } from './app-versions.ts';

function mergeValues(rule: FieldDefinition['merge'] | undefined, values: unknown[]): unknown {
  const present = values.filter(Boolean);
  if (rule === 'last' || present.length === 0) return present.at(-1) ?? values[0];
  const numbers = present.map(Number);
  if (rule === 'max') return Math.max(...numbers);
  if (rule === 'min') return Math.min(...numbers);
  return numbers.reduce((sum, value) => sum + value) / (rule === 'mean' ? numbers.length : 1);
}

/** A reader whose rollups are those of one version, also where its points have no version tag. */
export function readerOf(reader: StoreReader, { service, slices }: AppVersion): StoreReader {
  return {
    ...reader,
    async rollups<M extends Measurement, F extends FieldOf<M>, T extends TagOf<M> = never>(
      query: RollupQuery<M, F, T>,
    ): Promise<RollupRow<M, F, T>[]> {
      const parts = await Promise.all(
        slices.map(({ range, where }) => {
          const fromMs = Math.max(range.fromMs, query.range.fromMs);
          const toMs = Math.min(range.toMs, query.range.toMs);
          if (fromMs >= toMs) return [];
          return reader.rollups({
            ...query,
            // Only whole histograms can be added up.
            quantiles: slices.length === 1 ? query.quantiles : undefined,
            range: { fromMs, toMs },
            where: { ...query.where, ...where, service },
          });
        }),
      );
      if (parts.length === 1) return parts.flat();
      const { fields }: MeasurementDefinition = MEASUREMENTS[query.measurement];
      return groupBy(parts.flat(), ({ tags, timeMs }) => [tags, query.stepMs && timeMs]).map((same) => {
        const valuesOf = (name: F): unknown[] => same.map((row) => row.fields[name]);
        const merged = query.fields.map((name) => [name, mergeValues(fields[name]?.merge, valuesOf(name))]);
        return { ...same[0], fields: { ...same[0].fields, ...Object.fromEntries(merged) } };
      });
    },
  };
}
