import type { NamedType } from '../../../conditions/field.js';
import type { JsonPath } from '../../../placeholders/json-path.js';
import type { Sql } from '../../building/sql.js';
import type { Bind, ComparisonShape } from './values.js';

// Values within JSON, and the items of lists. What is missing, or of another type, is NULL and never an error.

/** A comparison of a list's items for equality. `bindOne` is set if it has one value; `bindAll` binds them as an array. */
export interface ItemComparison {
  readonly comparison: ComparisonShape;
  readonly bindOne: Bind | undefined;
  readonly bindAll: Bind;
}

export interface ListAccess {
  /** What follows FROM to return a row for each item. There are no rows if the value is not a list. */
  items(column: Sql, path: JsonPath): Sql;
  /** Set where EXISTS over those rows is wrong, and says how to count them instead. */
  count?(column: Sql): Sql;
  /** One of those items. */
  item(type: NamedType): Sql;
  length(column: Sql, path: JsonPath): Sql;
  /** "Has one of these values", in a form that an index can serve. */
  contains?(column: Sql, path: JsonPath, wanted: ItemComparison): Sql | undefined;
}

export interface JsonAccess extends ListAccess {
  value(column: Sql, path: JsonPath, type: NamedType): Sql;
}

/** Gathers the values of a subquery into a JSON array, and spreads them into rows again. It stands in for LATERAL. */
export interface Collecting {
  aggregate(value: Sql): Sql;
  /** What follows FROM, beside the table that has the array. */
  items(array: Sql, alias: string): Sql;
  /** One of those items: an array again, or a value. */
  innerArray(alias: string): Sql;
  value(alias: string, isNumber: boolean): Sql;
  /** For text, where JSON would lose the column's collation: packs a value with what it is compared by, and unpacks both. */
  readonly collated?: { pack(value: Sql): Sql; key(item: Sql): Sql; value(item: Sql): Sql };
}
