import type { Method } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { bindingTask } from './as-caller.ts';

function patch({ prototype }: { prototype: Record<'schedule' | 'submit', Method> }): void {
  wrapMethod(prototype, 'schedule', bindingTask);
  wrapMethod(prototype, 'submit', bindingTask);
}

export const bottleneck: Library = {
  name: 'bottleneck',
  kind: 'limiter',
  majors: [2],
  files: { 'bottleneck/lib/Bottleneck.js': patch, 'bottleneck/light.js': patch },
};
