import { createRequire } from 'node:module';
import type { Rolldown } from 'tsdown';

const CONVENTIONS = /^const (\w+) = require\("(@opentelemetry\/semantic-conventions|\.\/semconv)"\);$/gm;
const API = /^const (\w+) = (require\("@opentelemetry\/api"\));$/m;

/**
 * `instrumentation-pg` reads its attribute names through chains of getters, and builds objects with them as computed
 * keys, for every query. In code that is too cold to be optimized, that is most of what it costs.
 */
export const inlineConventions: Rolldown.Plugin = {
  name: 'inline-conventions',
  transform: {
    filter: { id: /instrumentation-pg.build.src.(?:instrumentation|utils)\.js$/ },
    handler(source, id) {
      let code = source.replace(API, 'const $1 = { ...$2 };');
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
