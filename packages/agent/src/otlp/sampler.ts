import type { tracing } from '@opentelemetry/sdk-node';
import { samplerChoice } from './standard-variables.ts';

/** Records every span, so that counts are exact. `OTEL_TRACES_SAMPLER` only says which are forwarded. */
export function recordAllSampler(sdk: typeof tracing): tracing.Sampler {
  const { name, ratio: givenRatio } = samplerChoice();
  const ratio = name.endsWith('traceidratio') ? givenRatio : 1;
  const root = new sdk.TraceIdRatioBasedSampler(name.endsWith('always_off') ? 0 : ratio);
  const forwarded: tracing.Sampler = name.startsWith('parentbased')
    ? new sdk.ParentBasedSampler({ root })
    : root;
  return {
    shouldSample(...args) {
      const result = forwarded.shouldSample(...args);
      return result.decision === sdk.SamplingDecision.NOT_RECORD
        ? { decision: sdk.SamplingDecision.RECORD }
        : result;
    },
    toString: () => `RecordAll{${forwarded}}`,
  };
}
