// What only the code at a line can tell. Each answer is a reading of its text, and is `false` without the file.
import { readFileSync, statSync } from 'node:fs';
import { paidRead } from './budget.ts';

const MAX_FILE_BYTES = 1_000_000;
const KEPT_FILES = 60;
const LINES_TO_LOOK_BACK = 80;
const CALL = /^(?:(?:await|yield|return)\s+)*([\w$.[\]]+)\s*\(\s*(.*)/;
const NEXT = /^(?:(?:opts|options|params)\.)?next(?:\.handle)?$/;
const CALLBACK =
  /^(?:fn|\w+Fn|fn\w*\[\w+\]|func|cb|callback|work|handler|iteratee|mapper|orig\w*(?=\.))(?:\.call|\.apply)?$/;
const HANDS_REQUEST_ON =
  /^_?(?:req|request|ctx|context|c)\s*,\s*_?(?:res|response|reply|next)\b|^[^,()]*,\s*next\s*\)/;
const LOOP =
  /\b(?:for(?:\s+await)?|while)\s*\(|\bdo\s*\{|\.(?:map|flatMap|forEach|reduce|each)\(\s*(?:$|async|\(|\w+\s*(?:,|=>))/;
const RETRY = /attempt|retr|tries|\(\s*;\s*;\s*\)|\(\s*true\s*\)/i;
const FUNCTION_START =
  /=>|\bfunction\b|^\s*(?!(?:if|switch|catch)\b)(?:[\w#]+\s+)*[\w#$]+\s*(?:<.*>)?\(.*\{\s*$/;

const files = new Map<string, readonly string[] | undefined>();

function read(path: string): string[] | undefined {
  try {
    return statSync(path).size > MAX_FILE_BYTES ? undefined : readFileSync(path, 'utf8').split('\n');
  } catch {
    return undefined;
  }
}

export function linesOf(path: string): readonly string[] | undefined {
  if (!files.has(path)) {
    if (files.size >= KEPT_FILES) files.delete(files.keys().next().value ?? '');
    files.set(
      path,
      paidRead(() => read(path)),
    );
  }
  return files.get(path);
}

/** Whether the call only hands the work on, as a middleware's `await next()` or a wrapper's `await fn()` does. */
export function passesRequestOn(lines: readonly string[], line: number, column: number): boolean {
  const text = lines[line - 1] ?? '';
  // A method's position is at its name, after the object.
  const start =
    column - 1 - (/[\w$.]*$/.exec(text.slice(Math.max(0, column - 60), column - 1))?.[0].length ?? 0);
  const [, callee = '', rest = ''] = CALL.exec(text.slice(start, start + 200)) ?? [];
  if (NEXT.test(callee) || (CALLBACK.test(callee) && !/^['"`]/.test(rest))) return true;
  // A query may take `next` for its callback.
  if (HANDS_REQUEST_ON.test(rest)) return !/^[^,]*,\s*next/.test(rest) || /\.run$|^[\w$]+$/.test(callee);
  if (!/^[\w$]+$/.test(callee) || !rest.startsWith(')')) return false;
  const lastParameter = new RegExp(`,\\s*${callee.replaceAll('$', '\\$')}\\s*(?::[^,]*)?\\)[^()]*(?:=>|\\{)`);
  return lines
    .slice(Math.max(0, line - LINES_TO_LOOK_BACK), line)
    .some((each) => lastParameter.test(each.slice(0, 300)));
}

/** Whether a statement that begins on one line is still going on at a later one. */
export function isOneStatement(lines: readonly string[], from: number, to: number): boolean {
  const span = lines.slice(from - 1, to);
  return span.every(
    (text, index) =>
      (index === 0 || !/\bawait\b/.test(text)) && (index === span.length - 1 || !/;\s*$/.test(text)),
  );
}

/** Whether the line is in a loop of its function, going by indentation. Trying again is no loop. */
export function isInLoop(lines: readonly string[], line: number): boolean {
  let depth = Number.POSITIVE_INFINITY;
  for (const whole of lines.slice(Math.max(0, line - LINES_TO_LOOK_BACK), line).reverse()) {
    const text = whole.slice(0, 300);
    const indent = text.search(/\S/);
    if (indent < 0 || indent >= depth) continue;
    depth = indent;
    if (LOOP.test(text) && !RETRY.test(text)) return true;
    if (FUNCTION_START.test(text)) return false;
  }
  return false;
}
