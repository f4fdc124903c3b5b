import { Trait } from '../../../conditions/condition.js';
import { isNumeric, type NamedType, type Value } from '../../../conditions/field.js';
import type { JsonPath } from '../../../placeholders/json-path.js';
import { sql, type Sql } from '../../building/sql.js';
import type { Collecting, JsonAccess, ListAccess } from '../parts/json.js';
import { AS_GIVEN } from '../standard/index.js';
import { ITEM, OFFSET_PATTERN, TIME_PATTERNS, when } from '../standard/json.js';

const at = (column: Sql, path: JsonPath): Sql =>
  sql`(cast(${column} as jsonb)${path.map((step) => (typeof step === 'number' ? ` -> ${step}` : ` -> '${step}'`))})`;

function asTime(text: Sql, type: 'date' | 'datetime' | 'time'): Sql {
  const hasOffset = sql`${text} ~ '(Z|:.*${OFFSET_PATTERN})$'`;
  const inUtc = sql`cast(${text} as timestamptz) at time zone 'UTC'`;
  const values = {
    date: sql`cast(left(${text}, 10) as date)`,
    datetime: sql`case when ${hasOffset} then ${inUtc} else cast(${text} as timestamp) end`,
    time: sql`cast(${text} as time)`,
  };
  return when(sql`${text} ~ ${TIME_PATTERNS[type]} and ${text} not like '0000%'`, values[type]);
}

function typed(json: Sql, type: NamedType): Sql {
  const text = sql`(${json} #>> '{}')`;
  const of = (jsonType: string, value: Sql) => when(sql`jsonb_typeof(${json}) = '${jsonType}'`, value);
  const number = of('number', sql`cast(${json} as numeric)`);
  const byType: Record<NamedType, Sql> = {
    string: of('string', text),
    integer: number,
    number,
    boolean: of('boolean', sql`cast(${json} as boolean)`),
    date: of('string', asTime(text, 'date')),
    datetime: of('string', asTime(text, 'datetime')),
    time: of('string', asTime(text, 'time')),
    uuid: of('string', sql`lower${text}`),
  };
  return byType[type];
}

const arrayAt = (column: Sql, path: JsonPath) =>
  when(sql`jsonb_typeof${at(column, path)} = 'array'`, at(column, path));

export const postgresJson: JsonAccess = {
  value: (column, path, type) => typed(at(column, path), type),
  items: (column, path) => sql`jsonb_array_elements(${arrayAt(column, path)}) as ${ITEM} (value)`,
  item: (type) => typed(`${ITEM}.value`, type),
  length: (column, path) => sql`coalesce(jsonb_array_length(${arrayAt(column, path)}), 0)`,
  contains(column, path, { comparison, bindOne, bindAll }) {
    if (
      path.some((step) => typeof step === 'number') ||
      !(isNumeric(comparison) || comparison.type === 'string' || comparison.type === 'boolean')
    )
      return undefined;
    // The path goes into the value, so that an index on the whole column serves.
    const convert = (value: Value) =>
      path.reduceRight<string>(
        (inner, key) => `{${JSON.stringify(key)}:${inner}}`,
        `[${isNumeric(comparison) ? String(value) : JSON.stringify(value)}]`,
      );
    const binder = { mark: 'cast(? as jsonb)', convert };
    return sql`cast(${column} as jsonb) @> ${bindOne ? bindOne(binder) : ['any(', bindAll(binder), ')']}`;
  },
};

export const postgresArray: ListAccess = {
  items: (column) => sql`unnest(${column}) as ${ITEM} (value)`,
  item: () => `${ITEM}.value`,
  length: (column) => sql`coalesce(cardinality(${column}), 0)`,
  // The bound array takes the column's type, in which a fraction or a large number may have no place.
  contains: (column, _path, { comparison: { type, traits }, bindAll }) =>
    (traits & ~Trait.beyond16Bits) === 0 && type !== 'date' && type !== 'datetime'
      ? sql`${column} && ${bindAll(AS_GIVEN)}`
      : undefined,
};

export const postgresCollect: Collecting = {
  aggregate: (value) => sql`jsonb_agg(${value})`,
  items: (array, alias) => sql`jsonb_array_elements(${array}) as ${alias} (value)`,
  innerArray: (alias) => `nullif(${alias}.value, 'null')`,
  value: (alias, isNumber) => `cast(${alias}.value #>> '{}' as ${isNumber ? 'numeric' : 'text'})`,
};
