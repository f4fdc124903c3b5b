import { isNumeric, type Field } from '../../conditions/field.js';
import type { FieldAtSite } from '../../contract/leftovers.js';
import { TemplateError } from '../../errors.js';
import type { Executor } from '../executor.js';
import type { Filler } from '../fill/filler.js';
import { ground } from '../fill/index.js';
import { printColumn } from '../fill/print-column.js';
import type { Builder } from '../internals/builder.js';
import { BOUNDS, deriveAny, NO_BEARING_ON_ROWS, sourceOf } from '../paging/source.js';
import { mayNeedRenaming, uniqueNames } from '../paging/survey.js';
import { copy, limited } from '../reshape.js';
import { sqlColumns } from '../sql-column.js';
import type { Sql } from '../sql.js';
import { countsInPlace, selectAs } from './count.js';
import { OWN } from './pages/cells.js';
import { selectAll } from './pages/keyset-query.js';
import { Pager } from './pages/pager.js';
import { findResultColumn, toNumberIfExact } from './result-column.js';

const VALUE = `${OWN}value`;
const COUNT_COLUMN = `${OWN}count`;

/** The rows of the query, and what holds the field's value in them. */
type Rows = (filler: Filler) => [rows: Builder, value: Sql];

/** Each result is one row of the tables, so the field's column can be selected beside it. */
async function besideRows(executor: Executor, { site, field }: FieldAtSite): Promise<Rows> {
  const { template } = executor;
  const { limit, offset } = new Pager(executor).bounds;
  const isBounded = limit < Infinity || offset > 0;
  const dropsColumns = !isBounded && countsInPlace(template);
  const names = !dropsColumns && mayNeedRenaming(executor) ? await uniqueNames(executor) : undefined;
  return (filler) => {
    filler.activeSite = site.index;
    const dropped = [
      ...(isBounded ? [] : BOUNDS),
      ...(dropsColumns ? ['columns'] : []),
      ...NO_BEARING_ON_ROWS,
    ];
    const query = copy(ground(filler) as Builder, dropped, { method: 'select' });
    if (!dropsColumns) selectAll(query, template.layout!.sources, filler);
    const value = selectAs(query, printColumn(sqlColumns.of(field), undefined, filler), VALUE, filler);
    return [deriveAny(query, names && [...names, VALUE], filler), value];
  };
}

async function rowsFor(executor: Executor, name: string, places: readonly FieldAtSite[]): Promise<Rows> {
  const { layout, rawSelect } = executor.template;
  const fail = (problem: string) => new TemplateError(`facets() cannot count by ${name}: ${problem}`);
  if (places.some(({ field }) => field.isRelation || field.relations.length > 0))
    throw fail('a row may have many values of it, or none');
  const outermost = places.find(({ site, field }) => site.query === layout!.query && !field.aggregate);
  if (outermost && !layout!.isSummary && !layout!.isUnion && !rawSelect)
    return besideRows(executor, outermost);
  const column = await findResultColumn(executor, name, outermost && sqlColumns.of(outermost.field).path);
  if (column === undefined || column === 'absent') {
    const why =
      rawSelect || layout!.isUnion
        ? 'the query does not select it'
        : outermost
          ? 'the query groups its rows, or is DISTINCT, without it'
          : 'it filters a subquery, and is no result column';
    throw fail(`${why}. Select it by that name`);
  }
  const names = mayNeedRenaming(executor) ? await uniqueNames(executor) : undefined;
  return (filler) => [sourceOf(filler).derived(true, names), column];
}

/** A value in the form in which a request could send it back. */
function toSendable(value: unknown, field: Field): unknown {
  if (value === null) return null;
  return field.type === 'boolean'
    ? Boolean(Number(value))
    : isNumeric(field)
      ? toNumberIfExact(value)
      : value;
}

/** The `size` commonest values of a field among the result rows. */
export async function fetchFacet(
  executor: Executor,
  name: string,
  places: readonly FieldAtSite[],
  size: number,
): Promise<{ value: unknown; count: number }[]> {
  const rowsOf = await rowsFor(executor, name, places);
  const { field } = places[0]!;
  const { rows } = await executor.fetch({
    name: `facet ${size} ${name}`,
    build(filler) {
      const [query, column] = rowsOf(filler);
      const day =
        field.type === 'date' &&
        filler.dialect.period?.(column, {
          unit: 'day',
          isInstant: false,
          zone: undefined,
          storage: field.storage,
        });
      const value = day || column;
      selectAs(query, value, `${OWN}0`, filler);
      selectAs(query, 'count(*)', COUNT_COLUMN, filler);
      query.groupByRaw(filler.fragment(value).asRaw());
      return limited(
        query.orderByRaw(
          filler
            .fragment(['count(*) desc, case when ', value, ' is null then 1 else 0 end, ', value])
            .asRaw(),
        ),
        size,
      );
    },
  });
  return rows.map((row) => ({ value: toSendable(row[`${OWN}0`], field), count: Number(row[COUNT_COLUMN]) }));
}
