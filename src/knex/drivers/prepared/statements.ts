/** The most statements that one connection keeps, for all templates together. */
const MOST_STATEMENTS = 100;

/** One connection's prepared statements by their SQL. The one that has gone unused longest makes room. */
export class Statements<Statement> {
  private readonly kept = new Map<string, Statement>();

  constructor(private readonly free: (statement: Statement) => void) {}

  get(key: string): Statement | undefined {
    const statement = this.kept.get(key);
    if (statement !== undefined && this.kept.size >= MOST_STATEMENTS / 2) {
      this.kept.delete(key);
      this.kept.set(key, statement);
    }
    return statement;
  }

  add(key: string, statement: Statement): Statement {
    this.remove(key);
    const [oldest] = this.kept.keys();
    if (oldest !== undefined && this.kept.size >= MOST_STATEMENTS) this.remove(oldest);
    this.kept.set(key, statement);
    return statement;
  }

  remove(key: string): void {
    const statement = this.kept.get(key);
    this.kept.delete(key);
    if (statement !== undefined) this.free(statement);
  }

  clear(): void {
    for (const key of [...this.kept.keys()]) this.remove(key);
  }
}

export type Callback = (
  error: (Error & { code?: string; errno?: number }) | null,
  ...results: unknown[]
) => void;

/** Whether a driver call with this SQL comes from a template that has `prepare: true`. */
export type ShouldPrepare = (sql: unknown) => boolean;

/** Wraps the method by which Knex sends a SELECT on one connection. All other calls pass through unchanged. */
export type EnablePreparing = (connection: never, shouldPrepare: ShouldPrepare) => void;
