import type { Knex } from 'knex';
import type { Client } from '../internals/builder.js';
import { Formatter } from '../internals/raw.js';

/** As `??` in raw SQL. */
export class Identifier {
  private text = '';
  private printedBy: Client | undefined = undefined;

  constructor(readonly target: unknown) {}

  /** Quoting is much of what Knex spends on a condition, and with no `wrapIdentifier` it never changes. */
  print(formatter: Formatter): string {
    const { client } = formatter;
    if (typeof this.target !== 'string' || client.config.wrapIdentifier)
      return formatter.identifier(this.target);
    if (this.printedBy !== client) [this.text, this.printedBy] = [formatter.identifier(this.target), client];
    return this.text;
  }
}

/** As `?` in raw SQL: a subquery, an expression or a fixed value. */
export class Argument {
  constructor(readonly value: unknown) {}
}

/** The conditions that a Knex callback adds. */
export class Conditions {
  constructor(readonly callback: Knex.QueryCallback) {}
}

/** A request's values, each written as `mark` and separated by commas. */
export class Bound {
  constructor(
    readonly values: readonly unknown[],
    readonly mark = '?',
  ) {}
}

/** SQL in pieces. Text here is the library's or the developer's; a request's can only be `Bound`. */
export type Sql = string | Identifier | Argument | Conditions | Bound | readonly Sql[];

export const TRUE = '1 = 1';
export const FALSE = '1 = 0';

/** SQL with pieces in it. Text in a piece is printed as it is, so a request's values must be `Bound`. */
export function sql(texts: TemplateStringsArray, ...pieces: readonly (Sql | number)[]): Sql {
  const joined: Sql[] = [texts[0] ?? ''];
  pieces.forEach((piece, i) =>
    joined.push(typeof piece === 'number' ? String(piece) : piece, texts[i + 1] ?? ''),
  );
  return joined;
}

export function joinSql(pieces: readonly Sql[], separator: string): Sql[] {
  const joined: Sql[] = [];
  for (const piece of pieces) {
    if (joined.length > 0) joined.push(separator);
    joined.push(piece);
  }
  return joined;
}

function print(sql: Sql, formatter: Formatter): string {
  if (typeof sql === 'string') return sql;
  if (Array.isArray(sql)) {
    let text = '';
    for (const piece of sql) text += print(piece, formatter);
    return text;
  }
  if (sql instanceof Identifier) return sql.print(formatter);
  if (sql instanceof Bound) {
    for (const value of sql.values) formatter.bindings.push(value);
    return sql.values.length === 1 ? sql.mark : sql.mark + `, ${sql.mark}`.repeat(sql.values.length - 1);
  }
  if (sql instanceof Argument) return formatter.argument(sql.value);
  return formatter.conditions((sql as Conditions).callback) || TRUE;
}

/**
 * Stands in a builder as a `Raw` does, at a fraction of its cost. It is printed when the builder is compiled,
 * so that `wrapIdentifier` and the query context apply as they do to the rest.
 */
export class Fragment {
  readonly isRawInstance = true;

  constructor(
    readonly sql: Sql,
    public client: Client,
    private readonly context: unknown,
  ) {}

  /** Knex replaces this with the context of the builder that it is compiling. */
  queryContext(): unknown {
    return this.context;
  }

  toSQL(): { sql: string; bindings: unknown[] } {
    const formatter = new Formatter(this.client, this.queryContext());
    return { sql: print(this.sql, formatter), bindings: formatter.bindings };
  }

  asRaw(): Knex.Raw {
    return this as unknown as Knex.Raw;
  }
}
