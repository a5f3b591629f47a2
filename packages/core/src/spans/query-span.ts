import { analyzeSql, type Dialect, isBulk, type Statement } from '@acme/sql';
import { type Context, SpanKind } from '@opentelemetry/api';
import { StepSpan } from './step.ts';

/** What a driver can tell of one of its connections. It is asked only when a finding is near. */
export interface ConnectionReader {
  /** Equal for connections to the same database. */
  databaseOf(connection: object): unknown;
  isClosed(connection: object): boolean;
}

/** One run of a statement. It is made when the app asks for it, and begins when the driver sends it. */
export class QuerySpan extends StepSpan {
  readonly kind = 'sql';
  statement: Statement;
  rows = 0;
  /** The thread waits for it, as with SQLite in the process. */
  isSynchronous = false;
  /** It is sent as it begins, and the server needs nothing more of us to answer it. */
  takesOneTrip = false;
  /** The part of its duration in which the answer may have been waiting for our event loop. */
  stalledMs = 0;
  reader: ConnectionReader | undefined;
  /** It holds on to the rest after its end, until `forgetRun`. */
  keepsRun = false;
  // The rest is let go at its end.
  /** The bound values, as the driver got them. */
  values: unknown;
  /** One object for all statements of a connection. */
  connection: object | undefined;
  /** What can run more SQL in its database, where the connection cannot. */
  client: object | undefined;
  /** The driver's own object for this run, where only that leads to its connection's settings. */
  request: object | undefined;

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

  /** Until its end: whether this run is a batch or a page. */
  get isBulk(): boolean {
    return isBulk(this.statement, this.values);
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
    if (!this.keepsRun) this.forgetRun();
  }

  forgetRun(): void {
    this.keepsRun = false;
    this.text = '';
    this.values = undefined;
    this.connection = undefined;
    this.client = undefined;
    this.request = undefined;
  }
}
