import { typedTest } from '../../../conditions/condition.js';
import { isNumeric, type Field } from '../../../conditions/field.js';
import type { FieldAtSite } from '../../../contract/lookup/leftovers.js';
import type { DeclaredField } from '../../../contract/site.js';
import { ISO_CALENDAR } from '../../../values/time/calendar.js';
import { toInstant } from '../../../values/time/time.js';
import type { Dialect } from '../../dialects/dialect.js';
import { asStoredTime } from '../../fill/fill-shaping.js';
import { derive, limited } from '../../reshape.js';
import type { Sql } from '../../sql.js';
import { toNumberIfExact } from '../result-column.js';
import { OWN, ResultSet } from '../result-set.js';
import { addColumns, addSorts, aliased, quoted } from '../select/select.js';
import { facetSource } from './facet-source.js';

const [VALUE, COUNT_COLUMN] = [`${OWN}0`, `${OWN}count`];

/** The value in the form in which the field's filter compares it, so that equal values make one group. */
function comparedForm(column: Sql, field: Field, dialect: Dialect): Sql {
  const { type } = field;
  const [time, storage] = asStoredTime(column, field, dialect);
  if (type === 'date')
    return (
      dialect.times.period?.(time, {
        unit: 'day',
        isInstant: false,
        zone: undefined,
        storage,
        calendar: ISO_CALENDAR,
      }) ?? time
    );
  if (type === 'datetime') return dialect.times.instantOf?.(time, storage) ?? time;
  const origin = { computed: false, numeric: false, yields: undefined };
  return type === 'time'
    ? dialect.values.comparable({
        column,
        test: typedTest(field, 'eq', false, type, []),
        origin,
        isList: false,
      })
    : column;
}

/** ISO text in UTC, from microseconds since 1970, from ISO text, or from a driver's `Date`. */
function toInstantText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (Number.isNaN(Number(value))) return String(value).replace(/\.?(?:000){1,2}Z$/, 'Z');
  const micros = BigInt(typeof value === 'number' ? Math.round(value) : String(value));
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return toInstant(Number((micros - fraction) / 1_000n), String(fraction).padStart(6, '0'));
}

/** A value in the form in which a request can send it back. */
function toSendable(value: unknown, field: DeclaredField): unknown {
  if (value === null) return field.nullAs ?? null;
  if (field.type === 'datetime') return toInstantText(value);
  if (field.type === 'boolean') return Boolean(Buffer.isBuffer(value) ? value[0] : Number(value));
  return isNumeric(field) ? toNumberIfExact(value) : value;
}

/** The `size` commonest values of a field among the result rows. */
export async function fetchFacet(
  rows: ResultSet,
  name: string,
  places: readonly [FieldAtSite, ...FieldAtSite[]],
  size: number,
): Promise<{ value: unknown; count: number }[]> {
  const source = await facetSource(rows, name, places);
  const { field } = places[0];
  const counted = await rows.executor.fetch({
    name: `facet ${size} ${name} ${source.cacheKey}`,
    build(filler) {
      const [table, column] = source.build(filler);
      // The value is computed one level down. Under ONLY_FULL_GROUP_BY, only a plain column can be used again.
      const values = derive(
        addColumns(table, [aliased(comparedForm(column, field, filler.dialect), VALUE, filler)], filler),
        [],
        `${OWN}values`,
      );
      const value = quoted(VALUE, filler);
      addColumns(values, [value, aliased('count(*)', COUNT_COLUMN, filler)], filler).groupByRaw(
        filler.fragment(value).asRaw(),
      );
      return limited(
        addSorts(
          values,
          ['count(*) desc', ['case when ', value, ' is null then 1 else 0 end'], value],
          filler,
        ),
        size,
      );
    },
  });
  return counted.rows.map((row) => ({
    value: toSendable(row[VALUE], field),
    count: Number(row[COUNT_COLUMN]),
  }));
}
