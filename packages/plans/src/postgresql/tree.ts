import type { Row } from '@acme/instrumentation/explain';

type Fields = Readonly<Record<string, unknown>>;

/** These take all their input before they give a row, so a LIMIT above them saves nothing below. */
const BLOCKING = new Set(['Sort', 'Hash', 'Aggregate', 'SetOp', 'Bitmap Heap Scan']);
const REMEMBERING = new Set(['Materialize', 'Memoize']);

/** One step of PostgreSQL's plan. Its conditions hold values. */
export class PlanNode {
  readonly type: string;
  readonly rows: number;
  readonly cost: number;
  readonly children: readonly PlanNode[];

  constructor(
    private readonly fields: Fields,
    readonly parent: PlanNode | undefined,
  ) {
    this.type = this.text('Node Type');
    this.rows = Number(fields['Plan Rows']);
    this.cost = Number(fields['Total Cost']);
    this.children = (Array.isArray(fields.Plans) ? fields.Plans : []).map(
      (each) => new PlanNode(Object(each), this),
    );
  }

  text(name: string): string {
    return String(this.fields[name] ?? '');
  }

  list(name: string): string[] {
    const value = this.fields[name];
    return Array.isArray(value) ? value.map(String) : [];
  }

  is(flag: string): boolean {
    return this.fields[flag] === true;
  }

  get role(): string {
    return this.text('Parent Relationship');
  }

  get isScan(): boolean {
    return this.text('Relation Name') !== '' && this.type !== 'ModifyTable';
  }

  get isJoin(): boolean {
    return this.text('Join Type') !== '';
  }

  /** The other input of its parent, a join. */
  get sibling(): PlanNode | undefined {
    return this.parent?.children.find(
      (each) => each !== this && (each.role === 'Outer' || each.role === 'Inner'),
    );
  }

  /** How often it runs. */
  get loops(): number {
    return this.parent ? this.parent.loops * this.#runsInParent() : 1;
  }

  /** How much of it the planner expects to run before a LIMIT is reached. */
  get share(): number {
    const { parent } = this;
    if (!parent || BLOCKING.has(parent.type) || this.role === 'InitPlan') return 1;
    return parent.share * parent.#takenShare(this);
  }

  /** Its cost without that of its inputs, over all its runs. */
  get ownCost(): number {
    const inputs = this.children.reduce((sum, child) => sum + child.cost * child.#runsInParent(), 0);
    return Math.max(0, this.cost - inputs) * this.loops;
  }

  /** Its rows in all workers together. The planner counts those of one. */
  get allRows(): number {
    let gather = this.is('Parallel Aware') ? this.parent : undefined;
    while (gather && gather.text('Workers Planned') === '') gather = gather.parent;
    const workers = Number(gather?.text('Workers Planned') ?? 0);
    return this.rows * (workers + Math.max(0, 1 - 0.3 * workers));
  }

  /** Itself and all below it, each before its inputs. */
  all(): PlanNode[] {
    return [this, ...this.children.flatMap((child) => child.all())];
  }

  #takenShare(child: PlanNode): number {
    if (this.type !== 'Limit') return 1;
    const startup = Number(child.fields['Startup Cost']);
    return child.cost > startup ? (this.cost - startup) / (child.cost - startup) : 1;
  }

  #runsInParent(): number {
    const { parent } = this;
    if (!parent) return 1;
    if (parent.type === 'Nested Loop' && this.role === 'Inner' && !REMEMBERING.has(this.type)) {
      return this.sibling?.rows ?? 1;
    }
    // A hashed subplan runs once, and then its parent costs no more than that.
    return this.role === 'SubPlan' ? Math.max(1, Math.floor(parent.cost / Math.max(this.cost, 0.01))) : 1;
  }
}

/** The JSON in the only column of the only row, which a driver may have parsed or not. */
export function jsonIn(rows: readonly Row[]): unknown {
  const [value] = Object.values(rows[0] ?? {});
  return typeof value === 'string' ? JSON.parse(value) : value;
}

export function readTree(rows: readonly Row[]): PlanNode {
  const { Plan: fields }: Fields = Object(Object(jsonIn(rows))[0]);
  return new PlanNode(Object(fields), undefined);
}

/** The step on which the planner expects most work. */
export function costliest(root: PlanNode): PlanNode {
  // What a LIMIT saves is a guess, and for a query that was slow probably a wrong one.
  return root.all().reduce((worst, node) => (node.ownCost > worst.ownCost ? node : worst));
}
