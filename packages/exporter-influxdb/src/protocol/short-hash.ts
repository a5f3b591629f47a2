/** Twelve hexadecimal digits. They are in stored tags and in the names of spool files, so they never change. */
export function shortHash(text: string): string {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(text).digest('hex').slice(0, 12);
}
