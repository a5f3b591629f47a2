import { analyzeSql, type Dialect, type Statement } from '@acme/sql';
import { type Context, SpanKind } from '@opentelemetry/api';
import { StepSpan } from './step.ts';

/** One run of a statement. It is made when the app asks for it, and begins when the driver sends it. */
export class QuerySpan extends StepSpan {
  readonly kind = 'sql';
  statement: Statement;
  rows = 0;
  // The rest is let go at its end.
  /** The bound values, as the driver got them. */
  values: unknown;
  /** One object for all statements of a connection. */
  connection: object | undefined;
  /** What can run more SQL in its database, where the connection cannot. */
  client: object | undefined;

  constructor(
    /** Its name among the libraries. */
    readonly driver: string,
    readonly dialect: Dialect,
    /** As the app wrote it, literals included. */
    public text: string,
    context: Context | undefined,
  ) {
    super(context);
    this.statement = analyzeSql(text, dialect);
  }

  get label(): string {
    return this.statement.summary;
  }

  /** For a driver that knows the whole text only after the app has called it. */
  setText(text: string): void {
    this.text = text;
    this.statement = analyzeSql(text, this.dialect);
  }

  describe(): ReturnType<StepSpan['describe']> {
    const [, file, line] = /^(.+):(\d+)$/.exec(this.origin.callSite) ?? [];
    const attributes = {
      'db.system.name': this.dialect,
      'db.query.text': this.statement.sql,
      'db.query.summary': this.label,
      'db.response.returned_rows': this.failed ? undefined : this.rows,
      'code.file.path': file,
      'code.line.number': file ? Number(line) : undefined,
      'acme.busy_ms': this.busyMs,
    };
    return { name: this.label || 'query', kind: SpanKind.CLIENT, attributes };
  }

  protected override empty(): void {
    super.empty();
    this.text = '';
    this.values = undefined;
    this.connection = undefined;
    this.client = undefined;
  }
}
