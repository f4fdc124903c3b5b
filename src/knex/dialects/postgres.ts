import { Trait } from '../../conditions/condition.js';
import { isNumeric } from '../../conditions/field.js';
import type { FieldOptions } from '../../placeholders/field-spec.js';
import { Bound } from '../sql.js';
import type { Binder, ColumnFacts, Dialect } from './dialect.js';
import { ESCAPE, LIKE, notIf, patternBinder, regexBinder } from './like.js';
import { AS_GIVEN, END_OF_DAY, fieldOfType, standard, toPlainTime } from './standard.js';

// A bare parameter takes the column's type, and a value past its range would be an error.
const BIGINT: Binder = { mark: 'cast(? as bigint)' };
const INTEGER: Binder = { mark: 'cast(? as integer)' };
const NUMERIC: Binder = { mark: 'cast(? as numeric)' };
const REAL: Binder = { mark: 'cast(? as real)' };

// A column with a zone reads the offset, and one without skips it and so is taken to be in UTC.
const TIME: Binder = { mark: '?', convert: (instant) => `${toPlainTime(instant)}+00` };

/** The type ids of json, xml and the geometric types, and of their arrays. */
const UNSORTABLE = [
  114, 142, 600, 601, 602, 603, 604, 628, 718, 199, 143, 1017, 1018, 1019, 1020, 1027, 629, 719,
];

const COLUMNS = `
  select a.attname as name, format_type(coalesce(nullif(t.typbasetype, 0), t.oid), null) as type,
    array(select e.enumlabel::text from pg_enum e where e.enumtypid = t.oid order by e.enumsortorder) as labels
  from pg_attribute a join pg_type t on t.oid = a.atttypid
  where a.attrelid = to_regclass(?) and a.attnum > 0 and not a.attisdropped`;

function fieldOf({ type, labels }: { type: string; labels: string[] }): FieldOptions | undefined {
  if (labels.length > 0) return { type: labels };
  if (type === 'real') return { type: 'number', storage: 'float' };
  return type === 'bit' ? undefined : fieldOfType(type);
}

export const postgres: Dialect = {
  ...standard,
  maxBindings: 65_535,
  aliasInGroupBy: true,
  endOfDay: END_OF_DAY,
  repeatsNamesInSubquery: true,
  sortValues: {
    select: (expression) => [['cast(', expression, ' as text)']],
    read: ([cell]) => (cell === null ? null : ['t', cell as string]),
    bind: (kind, text) => (kind === 't' && !text.includes('\0') ? new Bound([text]) : undefined),
  },
  binder(test) {
    if (!isNumeric(test)) return test.type === 'datetime' ? TIME : AS_GIVEN;
    if (test.field.storage === 'float') return REAL;
    return test.traits & Trait.fraction ? NUMERIC : BIGINT;
  },
  // As a literal would be typed: `round`, `substr` and date arithmetic take no bigint.
  bareBinder(test, isArgument) {
    const binder = this.binder(test);
    return isArgument && binder === BIGINT && test.traits === 0 ? INTEGER : binder;
  },
  matches(column, test, bind) {
    const text = ['cast(', column, ' as text)'];
    if (!(test.traits & Trait.beyondAscii))
      return [text, `${notIf(test)} ilike `, bind(patternBinder(test, LIKE)), ESCAPE];
    return [text, test.negated ? ' !~ ' : ' ~ ', bind(regexBinder(test, (piece) => `.*${piece}`, '$'))];
  },
  isEmpty: (column) => ['cast(', column, " as text) = ''"],
  inNothing: (negated) => (negated ? " <> all('{}')" : " = any('{}')"),
  factsOf: (response) => (response as { fields?: ColumnFacts[] }).fields,
  isSortable: ({ dataTypeID }) => !UNSORTABLE.includes(dataTypeID as number),
  async fetchColumns(client, table) {
    const quoted = client.raw('??', [table]).toSQL().sql;
    const { rows } = (await client.raw(COLUMNS, [quoted])) as {
      rows: { name: string; type: string; labels: string[] }[];
    };
    return new Map(rows.map((row) => [row.name, fieldOf(row)]));
  },
};
