import { createRequire } from 'node:module';
import type { Rolldown } from 'tsdown';

const CONVENTIONS = /^const (\w+) = require\("(@opentelemetry\/semantic-conventions|\.\/semconv)"\);$/gm;
/** It would bind each callback to the span's parent. drivers/pg.ts binds only those that need a context. */
const PARENT_OF_QUERY = /\w+\.trace\.getSpan\(\w+\.context\.active\(\)\)(?=;\s+if \(typeof args)/;

/**
 * `instrumentation-pg` reads its attribute names through chains of getters, and builds objects with them as computed
 * keys, for every query. In code that is too cold to be optimized, that is most of what it costs.
 */
export const inlineConventions: Rolldown.Plugin = {
  name: 'inline-conventions',
  transform: {
    filter: { id: /instrumentation-pg.build.src.(?:instrumentation|utils)\.js$/ },
    handler(source, id) {
      if (id.endsWith('instrumentation.js') && !PARENT_OF_QUERY.test(source))
        this.error('instrumentation-pg has changed how it binds callbacks: update PARENT_OF_QUERY.');
      let code = source.replace(PARENT_OF_QUERY, 'undefined');
      for (const [statement, binding, from = ''] of source.matchAll(CONVENTIONS)) {
        const constants: Record<string, unknown> = createRequire(id)(from);
        const literal = (name: string): string =>
          JSON.stringify(constants[name]) ?? this.error(`${from} has no ${name}.`);
        code = code
          .replace(statement, '')
          .replace(new RegExp(String.raw`\[${binding}\.(\w+)\]:`, 'g'), (_, name) => `${literal(name)}:`)
          .replace(new RegExp(String.raw`\b${binding}\.(\w+)`, 'g'), (_, name) => literal(name));
      }
      return code;
    },
  },
};
