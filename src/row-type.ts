// Types only: the type of one row of a query.
import type { Knex } from 'knex';

declare const rowType: unique symbol;

/** Raw SQL whose rows `rowsAs()` has named. What awaiting it gives is still up to the driver. */
interface NamedRows<Row> {
  readonly [rowType]: Row;
}

type IsBuilder<Q> = 'where' extends keyof Q ? true : false;

type RowOfResult<Result> = Result extends readonly (infer Row)[] ? Row : NonNullable<Result>;

/** PostgreSQL answers with `{ rows }`, MySQL with `[rows, fields]`, and SQLite with the rows. */
type RowOfResponse<Response> = unknown extends Response
  ? Response
  : Response extends
        { readonly rows: readonly (infer Row)[] } | readonly [readonly (infer Row)[], ...unknown[]]
    ? Row
    : RowOfResult<Response>;

type IsAny<Type> = 0 extends 1 & Type ? true : false;

/** A builder's two type arguments. */
type ArgumentsOf<Q> =
  Q extends Knex.QueryBuilder<infer Table, infer Selection> ? [Table, Selection] : [never, unknown];

/** The table's type, if Knex is still inferring the rows from it. */
type InferredTableOf<Q> = ArgumentsOf<Q>[1] extends readonly { _base: infer Table }[] ? Table : never;

/** For an untyped table, Knex infers only the aggregates of a row. This type allows the other columns too. */
export type OtherColumns<Q> = [IsAny<InferredTableOf<Q>>, IsAny<RowOfResult<Awaited<Q>>>] extends [
  true,
  false,
]
  ? Record<string, InferredTableOf<Q>>[]
  : unknown;

export type RowOf<Q> =
  Q extends NamedRows<infer Row>
    ? Row
    : IsBuilder<Q> extends true
      ? RowOfResult<Awaited<Q>> & (OtherColumns<Q> extends readonly (infer Others)[] ? Others : unknown)
      : Q extends Knex.Raw<infer Response>
        ? RowOfResponse<Response>
        : never;

type IsFirst<Result> = unknown extends Result ? false : Result extends readonly unknown[] ? false : true;

/** The query with another type for its rows. */
export type WithRows<Q, Row> =
  IsBuilder<Q> extends true
    ? Knex.QueryBuilder<ArgumentsOf<Q>[0], true extends IsFirst<Awaited<Q>> ? Row | undefined : Row[]>
    : (Q extends Knex.Raw<infer Response> ? Knex.Raw<Response> : never) & NamedRows<Row>;
