// Several facets of the same rows, from one scan. A CTE holds what the scan found, and each facet is read from that.
import chunk from 'lodash/chunk.js';
import type { Condition } from '../../../conditions/condition.js';
import { leavesOf } from '../../../conditions/logic.js';
import { append, isNonEmpty, type NonEmpty } from '../../../non-empty.js';
import { isOneOf } from '../../../one-of.js';
import type { Facet, FacetField } from '../../../reports/report.js';
import { FALSE, Identifier, joinSql, sql, type Sql } from '../../building/sql.js';
import { commonTable } from '../../building/statements.js';
import { Filler } from '../../fill/filler.js';
import { copy, derive, narrow } from '../../fill/reshape.js';
import { clausesOf, type Builder } from '../../internals/builder.js';
import { OWN, ResultSet } from '../result-set.js';
import { addColumns, addSorts, aliased, quoted } from '../select/select.js';
import {
  facetColumnOf,
  facetSource,
  optionalSiteOf,
  type FacetColumn,
  type FacetSource,
} from './facet-source.js';
import { commonestFirst, comparedForm, fetchFacet } from './facet.js';
import { toSendable } from './sendable.js';

const SCAN = `${OWN}scan`;
const [FACET, PLACE, COUNT] = [`${OWN}facet`, `${OWN}place`, `${OWN}count`];
const valueName = (facet: number) => `${OWN}${facet}`;
const groupingName = (facet: number) => `${OWN}grouping_${facet}`;

/** The most facets in one query, unless the driver takes fewer. Its SQL grows with the square of their number. */
const MOST_ARMS = 20;

/** With GROUPING SETS, a row for each value of each facet. Without, the facets' values in each result row. */
function scanQuery(source: FacetSource, fields: readonly FacetField[], filler: Filler): Builder {
  const [rows, columns] = source.build(filler);
  const compared = fields.map(({ places }, i) =>
    aliased(comparedForm(columns[i] ?? '', places[0].field, filler.dialect), valueName(i), filler),
  );
  addColumns(rows, compared, filler);
  if (!filler.dialect.paging.hasGroupingSets) return rows;
  const names = fields.map((_, i) => quoted(valueName(i), filler));
  const marks = names.map((name, i) => aliased(sql`grouping(${name})`, groupingName(i), filler));
  const counts = [...names, ...marks, aliased('count(*)', COUNT, filler)];
  return addColumns(derive(rows, [], `${OWN}values`), counts, filler).groupByRaw(
    filler.fragment(sql`grouping sets (${joinSql(names, ', ')})`).asRaw(),
  );
}

/** Each facet has a column of its own, so that its values keep their type. In the other arms that is a NULL of the same type. */
function armOf(facet: number, fields: readonly FacetField[], filler: Filler): Sql {
  const scan = new Identifier(SCAN);
  const value = quoted(valueName(facet), filler);
  // Two fields of one column make the same grouping set twice. `sum` would then double each count, and `max` does not.
  const [count, from] = filler.dialect.paging.hasGroupingSets
    ? [sql`max(${quoted(COUNT, filler)})`, sql`${scan} where ${quoted(groupingName(facet), filler)} = 0`]
    : ['count(*)', sql`${scan}`];
  const values = fields.map((_, i) => {
    const name = quoted(valueName(i), filler);
    if (i === facet) return name;
    return facet === 0
      ? aliased(sql`(select ${name} from ${scan} where ${FALSE})`, valueName(i), filler)
      : 'null';
  });
  const place = sql`row_number() over (order by ${joinSql(commonestFirst(value, count), ', ')})`;
  const own = [
    aliased(String(facet), FACET, filler),
    aliased(place, PLACE, filler),
    aliased(count, COUNT, filler),
  ];
  return sql`select ${joinSql([...own, ...values], ', ')} from ${from} group by ${value}`;
}

function sharedQuery(
  source: FacetSource,
  fields: readonly FacetField[],
  size: number,
  filler: Filler,
): Builder {
  const scan = scanQuery(source, fields, filler);
  const query = derive(scan, []);
  const body = copy(scan, ['with'], { method: 'select', comments: [], listeners: [] });
  clausesOf(query).statements.push(commonTable(SCAN, undefined, body, true));
  const arms = joinSql(
    fields.map((_, i) => armOf(i, fields, filler)),
    ' union all ',
  );
  const place = quoted(PLACE, filler);
  query.from(filler.fragment(aliased(sql`(${arms})`, `${OWN}facets`, filler)).asRaw());
  return addSorts(narrow(query, 'where', filler.fragment(sql`${place} <= ${size}`)), [place], filler);
}

async function fetchShared(
  rows: ResultSet,
  fields: readonly FacetField[],
  columns: NonEmpty<FacetColumn>,
  size: number,
): Promise<Facet[][]> {
  const source = await facetSource(rows, columns);
  const fetched = await rows.executor.fetch({
    key: ['facets', fields.map(({ name }) => name), size, source.table],
    build: (filler) => sharedQuery(source, fields, size, filler),
  });
  return fields.map(({ places }, i) =>
    fetched.rows
      .filter((row) => Number(row[FACET]) === i)
      .map((row) => ({
        value: toSendable(row[valueName(i)], places[0].field, rows.dialect),
        count: Number(row[COUNT]),
      })),
  );
}

/** Whether each facet may be counted from an index of its own, which is several times as fast as a scan. */
function mayUseIndexes({ layout: { isRowByRow, scope }, executor }: ResultSet): boolean {
  const isOneTable = scope.tables.length === 1 && scope.tables.every(({ isStored }) => isStored);
  const fitsIndex = (leaf: Condition) =>
    leaf.kind === 'comparison'
      ? isOneOf(leaf.operator, ['eq', 'null'])
      : isOneOf(leaf.kind, ['picks', 'sorted', 'switchedOff']);
  return isRowByRow && isOneTable && executor.request.bySite.flatMap(leavesOf).every(fitsIndex);
}

/** Splits some fields of the same rows into those that can share a scan. */
export async function scansOf(
  rows: ResultSet,
  fields: readonly FacetField[],
): Promise<NonEmpty<FacetField>[]> {
  const { dialect, executor } = rows;
  // MariaDB would scan the rows again for each use of the CTE.
  const canShare =
    dialect.paging.materializes && !executor.driver.isMock && fields.length > 1 && !mayUseIndexes(rows);
  const scans = new Map<unknown, NonEmpty<FacetField>>();
  for (const field of fields) {
    const isAlone = !canShare || field.places.some((place) => place.field.relations.length > 0);
    append(
      scans,
      isAlone ? field : optionalSiteOf(await facetColumnOf(rows, field.name, field.places)),
      field,
    );
  }
  return [...scans.values()]
    .flatMap((scan) => chunk(scan, executor.driver.maxUnionArms ?? MOST_ARMS))
    .flatMap((scan) => (isNonEmpty(scan) ? [scan] : []));
}

/** The `size` commonest values of each field of one of `scansOf`. */
export async function fetchScan(
  rows: ResultSet,
  [first, ...others]: NonEmpty<FacetField>,
  size: number,
): Promise<Facet[][]> {
  if (others.length === 0) return [await fetchFacet(rows, first.name, first.places, size)];
  const columns: [FacetColumn, ...FacetColumn[]] = [await facetColumnOf(rows, first.name, first.places)];
  for (const { name, places } of others) columns.push(await facetColumnOf(rows, name, places));
  return fetchShared(rows, [first, ...others], columns, size);
}
