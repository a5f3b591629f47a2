/** For tests of counts and lines, which a busy machine must not give a finding of its own. */
export const NOTHING_IS_SLOW = {
  ACME_OTEL_SLOW_QUERY_MS: '60s',
  ACME_OTEL_POOL_WAIT_MS: '60s',
  ACME_OTEL_TRANSACTION_MS: '60s',
  ACME_OTEL_BLOCKED_MS: '60s',
};
