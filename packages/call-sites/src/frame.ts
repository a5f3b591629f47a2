import { budget } from './budget.ts';
import { type Role, roleOf, shownPath } from './roles.ts';
import { type Position, packagePosition } from './source-maps.ts';
import { isInLoop, isOneStatement, linesOf, passesRequestOn } from './source-text.ts';

const LONGEST_STATEMENT_LINES = 30;
const LONGEST_CALL_COLUMNS = 120;

/** One place in the app's code or in a package's. There is one of each, so what is read about it is kept. */
export class Frame {
  readonly role: Role;
  /** The same for all frames of a line. */
  readonly key: string;
  /** The app's is mapped at once, since a bundle holds libraries too. A package's waits until it is shown. */
  readonly position: Position;
  #shown: string | undefined;
  #passesOn: boolean | undefined;
  #isInLoop: boolean | undefined;

  /** The same for all frames of a function. */
  readonly functionKey: string;

  constructor(
    private readonly generated: Position,
    private readonly mapped: Position | undefined,
    /** Where its function begins, in the generated file. */
    readonly start: Omit<Position, 'path'>,
    /** It awaits the work. That is not the line that started it if a function in between just returned it. */
    readonly awaits: boolean,
  ) {
    this.functionKey = `${generated.path}:${start.line}:${start.column}`;
    this.position = mapped ?? generated;
    const role = roleOf(this.position.path);
    // The maps of a bundle's libraries often lead to folders that are not theirs.
    this.role = mapped && (mapped.isHelper || role === 'package') ? 'plumbing' : role;
    this.key = `${this.position.path}:${this.position.line}`;
  }

  /** `file:line`. A package's is the built file's until `needMs` of the budget are there for its map. */
  show(needMs: number): string {
    if (this.#shown) return this.#shown;
    const mayMap = !this.mapped && budget.allows(needMs);
    const { path, line } = mayMap ? packagePosition(this.generated) : this.position;
    const shown = `${shownPath(path)}:${line}`;
    if (this.mapped || mayMap) this.#shown = shown;
    return shown;
  }

  get passesOn(): boolean {
    this.#passesOn ??= this.#read((lines, { line, column }) => passesRequestOn(lines, line, column));
    return this.#passesOn;
  }

  get isInLoop(): boolean {
    this.#isInLoop ??= this.#read((lines, { line }) => isInLoop(lines, line));
    return this.#isInLoop;
  }

  /** A stack has a statement at its `await` while it waits, and at its call before that, which can be lines on. */
  isAwaitOf(call: Frame): boolean {
    const [from, to] = [this.position.line, call.position.line];
    if (!this.awaits || call.awaits || to < from || to > from + LONGEST_STATEMENT_LINES) return false;
    const lines = linesOf(this.position.path);
    return lines ? isOneStatement(lines, from, to) : true;
  }

  /** Whether the other frame's function is written among the arguments of this call. */
  isCalledBackBy({ generated, start }: Frame): boolean {
    const { path, line, column } = this.generated;
    const columns = start.column - column;
    return generated.path === path && start.line === line && columns > 0 && columns < LONGEST_CALL_COLUMNS;
  }

  /** A build is often deployed without its sources. */
  #read(answer: (lines: readonly string[], at: Position) => boolean): boolean {
    for (const at of [this.position, this.generated]) {
      const lines = linesOf(at.path);
      if (lines) return answer(lines, at);
    }
    return false;
  }
}
