import type { NamedType } from '../../../conditions/field.js';
import type { JsonPath } from '../../../placeholders/json-path.js';
import { sql, type Sql } from '../../building/sql.js';
import type { Collecting, JsonAccess } from '../parts/json.js';
import { ITEM, OFFSET_PATTERN, pathLiteral, TIME_PATTERNS, when } from '../standard/json.js';

const at = (column: Sql, path: JsonPath): Sql => sql`json_extract(${column}, ${pathLiteral(path)})`;

export const JSON_NUMBERS = "'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'";

export const jsonAsText = (json: Sql): Sql => sql`json_unquote(${json})`;

/** A cast takes no `Z` and no offset, so the offset is cut off and then taken away. */
function asDatetime(text: Sql): Sql {
  const local = (ending: number) => sql`cast(left(${text}, char_length(${text}) - ${ending}) as datetime(6))`;
  const minutes = sql`(substr(${text}, -5, 2) * 60 + right(${text}, 2)) * if(substr(${text}, -6, 1) = '-', -1, 1)`;
  return [
    sql`case when ${text} regexp ':.*${OFFSET_PATTERN}$' then ${local(6)} - interval ${minutes} minute`,
    sql` when ${text} like '%Z' then ${local(1)} else ${local(0)} end`,
  ];
}

function typed(json: Sql, type: NamedType): Sql {
  const text = sql`convert(${jsonAsText(json)} using utf8mb4)`;
  const of = (jsonTypes: string, value: Sql) => when(sql`json_type(${json}) in (${jsonTypes})`, value);
  if (type === 'integer' || type === 'number') return of(JSON_NUMBERS, sql`cast(${text} as decimal(65, 30))`);
  if (type === 'boolean') return of("'BOOLEAN'", sql`${text} = 'true'`);
  if (type === 'string' || type === 'uuid')
    return of("'STRING'", sql`${type === 'uuid' ? ['lower(', text, ')'] : text} collate utf8mb4_bin`);
  const values = {
    date: sql`cast(left(${text}, 10) as date)`,
    datetime: asDatetime(text),
    time: sql`cast(${text} as time(6))`,
  };
  return of("'STRING'", when(sql`${text} regexp ${TIME_PATTERNS[type]}`, values[type]));
}

const arrayAt = (column: Sql, path: JsonPath) =>
  when(sql`json_type(${at(column, path)}) = 'ARRAY'`, at(column, path));

export const mysqlJson: JsonAccess = {
  value: (column, path, type) => typed(at(column, path), type),
  items: (column, path) =>
    sql`json_table(${arrayAt(column, path)}, '$[*]' columns (${ITEM}_number for ordinality, ${ITEM} json path '$')) as ${ITEM}s`,
  // MySQL 8 loses the outer row in an EXISTS over json_table, and finds nothing. Within another subquery it does so
  // in a count too, unless the count itself names the column.
  count: (column) => sql`count(${when(sql`${column} is not null`, `${ITEM}_number`)})`,
  item: (type) => typed(ITEM, type),
  length: (column, path) => sql`coalesce(json_length(${arrayAt(column, path)}), 0)`,
};

export const mysqlCollect: Collecting = {
  aggregate: (value) => sql`json_arrayagg(${value})`,
  items: (array, alias) => sql`json_table(${array}, '$[*]' columns (item json path '$')) as ${alias}`,
  innerArray: (alias) => `json_unquote(${alias}.item)`,
  value(alias, isNumber) {
    const text = when(`json_type(${alias}.item) <> 'NULL'`, `json_unquote(${alias}.item)`);
    return isNumber ? sql`cast(${text} as decimal(65, 30))` : text;
  },
  collated: {
    pack: (value) => sql`concat(sha2(weight_string(rtrim(${value})), 256), ${value})`,
    key: (item) => sql`left(${item}, 64)`,
    value: (item) => sql`substr(${item}, 65)`,
  },
};
