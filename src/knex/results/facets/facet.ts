import { typedComparison } from '../../../conditions/condition.js';
import { isBinary, isNumeric, type Field } from '../../../conditions/field.js';
import { NotSupported } from '../../../conditions/operator-table.js';
import type { FieldAtSite } from '../../../contract/lookup/leftovers.js';
import { TemplateError } from '../../../errors.js';
import type { NonEmpty } from '../../../non-empty.js';
import type { Facet } from '../../../reports/report.js';
import { ISO_CALENDAR } from '../../../values/time/calendar.js';
import { sql, type Sql } from '../../building/sql.js';
import type { Dialect } from '../../dialects/dialect.js';
import { asStoredTime } from '../../fill/fill-shaping.js';
import { Filler } from '../../fill/filler.js';
import { derive, limited } from '../../fill/reshape.js';
import type { Builder } from '../../internals/builder.js';
import { OWN, ResultSet } from '../result-set.js';
import { addColumns, addSorts, aliased, quoted } from '../select/select.js';
import { gatherValues, spreadValues } from './child-values.js';
import { facetColumnOf, facetSource, type FacetSource } from './facet-source.js';
import { toSendable } from './sendable.js';

const [VALUE, KEY, ROW] = [`${OWN}compared`, `${OWN}key`, `${OWN}owner`];
const [SHOWN, COUNT] = [`${OWN}0`, `${OWN}count`];

/** The value in the form in which the field's filter compares it, so that equal values make one group. */
export function comparedForm(column: Sql, field: Field, dialect: Dialect): Sql {
  const { type } = field;
  if (isBinary(field.storage)) return dialect.values.asHex?.(column) ?? column;
  const [time, storage] = asStoredTime(column, field, dialect);
  const { day } = dialect.times.periods;
  if (type === 'date')
    return day instanceof NotSupported
      ? time
      : day(time, { isInstant: false, zone: undefined, storage, calendar: ISO_CALENDAR });
  if (type === 'datetime') return dialect.times.instantOf?.(time, storage) ?? time;
  const origin = { computed: false, numeric: false, yields: undefined };
  return type === 'time'
    ? dialect.values.comparable({
        column: dialect.times.timeOfDayKey?.(column) ?? column,
        comparison: typedComparison(field, 'eq', false, type, []),
        origin,
        isList: false,
      })
    : column;
}

/** A row for each thing to count. Equal `key`s make one value of the facet, and each `row` counts once for it. */
interface Countable {
  readonly query: Builder;
  readonly value: Sql;
  readonly key?: Sql | undefined;
  readonly row?: Sql;
}

type Places = NonEmpty<FieldAtSite>;
type CountableSource = Pick<FacetSource, 'table'> & { build(filler: Filler): Countable };

async function ownValues(rows: ResultSet, name: string, places: Places): Promise<CountableSource> {
  const source = await facetSource(rows, [await facetColumnOf(rows, name, places)]);
  return {
    table: source.table,
    build(filler) {
      const [query, [column = '']] = source.build(filler);
      return { query, value: comparedForm(column, places[0].field, filler.dialect) };
    },
  };
}

async function childValues(rows: ResultSet, name: string, places: Places): Promise<CountableSource> {
  const { collect } = rows.dialect;
  if (!collect)
    throw new TemplateError(`facets() cannot count by ${name} on this database: a row has many values of it`);
  const { field } = places[0];
  const collated = field.type === 'string' ? collect.collated : undefined;
  const gathered = await facetColumnOf(rows, name, places, (column, own, filler) => {
    const value = comparedForm(column, own, filler.dialect);
    const asNumber = sql`case when ${value} then 1 when not (${value}) then 0 end`;
    return gatherValues(
      own,
      field.type === 'boolean' ? asNumber : (collated?.pack(value) ?? value),
      collect,
      filler,
    );
  });
  const source = await facetSource(rows, [gathered]);
  return {
    table: source.table,
    build(filler) {
      const [parents, [values = '']] = source.build(filler);
      const { query, alias, row } = spreadValues([parents, values], field, collect, filler);
      const item = collect.value(alias, isNumeric(field) || field.type === 'boolean');
      return { query, row, value: collated?.value(item) ?? item, key: collated?.key(item) };
    },
  };
}

export const commonestFirst = (value: Sql, count: Sql): Sql[] => [
  sql`${count} desc`,
  sql`case when ${value} is null then 1 else 0 end`,
  value,
];

function countQuery(
  { query, value, key, row }: Countable,
  size: number | undefined,
  filler: Filler,
): Builder {
  // The values are computed one level down. Under ONLY_FULL_GROUP_BY, only a plain column can be used again.
  const inner = Object.entries({ [VALUE]: value, [KEY]: key, [ROW]: row });
  const columns = inner.flatMap(([name, sql]) => (sql === undefined ? [] : [aliased(sql, name, filler)]));
  const values = derive(addColumns(query, columns, filler), [], `${OWN}values`);
  const shown = key ? sql`min(${quoted(VALUE, filler)})` : quoted(VALUE, filler);
  const count = row ? sql`count(distinct ${quoted(ROW, filler)})` : 'count(*)';
  addColumns(values, [aliased(shown, SHOWN, filler), aliased(count, COUNT, filler)], filler);
  values.groupByRaw(filler.fragment(quoted(key ? KEY : VALUE, filler)).asRaw());
  addSorts(values, commonestFirst(shown, count), filler);
  return size === undefined ? values : limited(values, size);
}

/** The `size` commonest values of a field among the result rows. */
export async function fetchFacet(
  rows: ResultSet,
  name: string,
  places: Places,
  size: number | undefined,
): Promise<Facet[]> {
  const { field } = places[0];
  const source = await (field.relations.length > 0 ? childValues : ownValues)(rows, name, places);
  const counted = await rows.executor.fetch({
    key: ['facet', name, size, source.table],
    build: (filler) => countQuery(source.build(filler), size, filler),
  });
  return counted.rows.map((row) => ({
    value: toSendable(row[SHOWN], field, rows.dialect),
    count: Number(row[COUNT]),
  }));
}
