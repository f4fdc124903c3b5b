import type { NamedType } from '../../../conditions/field.js';
import type { JsonPath } from '../../../placeholders/json-path.js';
import { sql, type Sql } from '../../building/sql.js';
import type { Collecting, JsonAccess } from '../parts/json.js';
import { ITEM, pathLiteral, when } from '../standard/json.js';
import { asTimeOfDay } from './times.js';

/** Text that is not JSON would be an error. */
const valid = (column: Sql) => when(sql`json_valid(${column})`, column);

function typed(jsonType: Sql, value: Sql, type: NamedType): Sql {
  const of = (jsonTypes: string, result: Sql) => when(sql`${jsonType} in (${jsonTypes})`, result);
  if (type === 'integer' || type === 'number') return of("'integer', 'real'", value);
  if (type === 'boolean') return of("'true', 'false'", value);
  if (type === 'string' || type === 'uuid')
    return of("'text'", type === 'uuid' ? sql`lower(${value})` : value);
  // SQLite's own functions take `now`, and the 30th of February.
  if (type === 'time') return of("'text'", when(sql`${value} glob '[0-2][0-9]:*'`, asTimeOfDay(value)));
  const day = sql`substr(${value}, 1, 10)`;
  return of(
    "'text'",
    when(
      sql`date(${day}, '+0 days') = ${day}`,
      type === 'date' ? day : sql`strftime('%Y-%m-%d %H:%M:%f', ${value})`,
    ),
  );
}

const at = (call: string, column: Sql, path: JsonPath): Sql =>
  sql`${call}(${valid(column)}, ${pathLiteral(path)})`;
const arrayAt = (column: Sql, path: JsonPath) =>
  when(sql`${at('json_type', column, path)} = 'array'`, at('json_extract', column, path));

export const sqliteJson: JsonAccess = {
  // The value is read only if the column is JSON, as only then does it have a type.
  value: (column, path, type) =>
    typed(at('json_type', column, path), sql`json_extract(${column}, ${pathLiteral(path)})`, type),
  // Within the call, a column named `value` or `type` would mean the function's own.
  items: (column, path) => sql`(select ${arrayAt(column, path)} as ${ITEM}s), json_each(${ITEM}s) as ${ITEM}`,
  item: (type) => typed(`${ITEM}.type`, `${ITEM}.value`, type),
  length: (column, path) => sql`coalesce(json_array_length(${arrayAt(column, path)}), 0)`,
};

export const sqliteCollect: Collecting = {
  aggregate: (value) => sql`json_group_array(${value})`,
  items: (array, alias) => sql`json_each(${array}) as ${alias}`,
  innerArray: (alias) => `${alias}.value`,
  value: (alias) => `${alias}.value`,
};
