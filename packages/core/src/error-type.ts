const CLASS_NAME = /^[A-Za-z_$][\w$]{0,59}$/;
// Codes are constants such as 23505 or ECONNRESET. Anything freer could be a value.
const CODE = /^(?:[A-Z][A-Z0-9_]{0,38}|[0-9][0-9A-Z]{0,4})$/;

/** An error's class and code, such as `DatabaseError:23505`. Never its message. */
export function errorTypeOf(error: unknown): string {
  try {
    if (typeof error !== 'object' || error === null) return 'NonError';
    const name: unknown = error.constructor?.name;
    const className = typeof name === 'string' && CLASS_NAME.test(name) ? name : 'Error';
    const code = 'code' in error ? error.code : undefined;
    const hasCode = (typeof code === 'string' || typeof code === 'number') && CODE.test(String(code));
    return hasCode ? `${className}:${code}` : className;
  } catch {
    // A getter threw.
    return 'Error';
  }
}

/** For a type that somebody else has named, which could be a message. */
export function wellFormedErrorType(type: unknown): string | undefined {
  return typeof type === 'string' && /^[\w$.: -]{1,100}$/.test(type) ? type : undefined;
}
