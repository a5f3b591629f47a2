import { UsageError } from '../command.ts';

export function parseLimit(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new UsageError(`--limit cannot be "${text}". Give a number from 1.`);
}
