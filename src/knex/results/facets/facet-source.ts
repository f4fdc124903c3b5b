import type { Field } from '../../../conditions/field.js';
import type { FieldAtSite } from '../../../contract/lookup/leftovers.js';
import { TemplateError } from '../../../errors.js';
import type { Name } from '../../../sql/names.js';
import type { Sql } from '../../building/sql.js';
import { Filler } from '../../fill/filler.js';
import { printColumn } from '../../fill/print-column.js';
import type { Builder } from '../../internals/builder.js';
import { isPassedUp, resultsNamed, type Selected } from '../../model/lineage.js';
import { isSiteOf, Scope } from '../../model/scope.js';
import { exactSignatureOf } from '../../snapshot/tokens.js';
import { sqlColumns } from '../../tree/node-tools.js';
import { canDropColumns } from '../count.js';
import { DerivedTable } from '../derived-table.js';
import { findResultColumn } from '../result-column.js';
import { OWN, ResultSet } from '../result-set.js';
import { aliased, quoted } from '../select/select.js';

// Where a field's value is to be found among the result rows.

/** The result rows as a derived table, and the column of it that holds the field's value. */
export interface FacetSource {
  readonly table: DerivedTable | undefined;
  build(filler: Filler): [rows: Builder, value: Sql];
}

/** Makes what is selected beside each row from the field's column. */
export type ToSelected = (column: Sql, field: Field, filler: Filler) => Sql;

const VALUE = `${OWN}value`;

/** Each result is one row of the tables, so the field's column can be selected beside it. */
async function asAddedColumn(
  rows: ResultSet,
  { site, field }: FieldAtSite,
  toSelected: ToSelected,
): Promise<FacetSource> {
  const table = canDropColumns(rows) ? undefined : await DerivedTable.of(rows);
  return {
    table,
    build(outer) {
      const filler = outer.with({ activeSite: site.index });
      const value = toSelected(printColumn(sqlColumns.of(field), undefined, filler), field, filler);
      const query = table
        ? table.from(filler, { [VALUE]: value })
        : rows.select(filler).nest({ drops: 'columns', columns: [aliased(value, VALUE, filler)] });
      return [query, quoted(VALUE, filler)];
    },
  };
}

/** The result column that is the field's own column. One that only has the same name may be another table's. */
function resultNameOf(
  { layout, template: { naming } }: ResultSet,
  places: readonly FieldAtSite[],
): Name | undefined {
  const columns = places
    .filter(({ field }) => !field.aggregate)
    .map(({ site, field }) => ({ scope: site.query, column: sqlColumns.of(field) }));
  const isSource = ({ scope: { outline }, output }: Selected) =>
    columns.some(({ scope, column }) => {
      if (!(scope instanceof Scope) || scope.outline.id !== outline.id) return false;
      if (column.result) return naming.same(column.result.name, output.name);
      return (
        naming.sameColumn(column.path, output.column) ||
        (!!output.tokens && column.signature === exactSignatureOf(output.tokens))
      );
    });
  const underStars = columns.flatMap(({ scope }) => (scope instanceof Scope ? scope.outputs : []));
  const candidates = [
    ...[...layout.outputs, ...underStars].map(({ name }) => name),
    ...columns.map(({ column }) => column.path?.at(-1)),
  ];
  return candidates.find((name) => name && isPassedUp(resultsNamed(layout.scope, name), isSource));
}

/** The place at which the field filters the rows of the outermost query. */
export const outermostOf = (places: readonly FieldAtSite[], scope: Scope) =>
  places.find(({ site, field }) => isSiteOf(site, scope) && !field.aggregate);

export async function facetSource(
  rows: ResultSet,
  name: string,
  places: readonly FieldAtSite[],
  toSelected: ToSelected = (column) => column,
): Promise<FacetSource> {
  const { scope, isSummary } = rows.layout;
  const fail = (problem: string) => new TemplateError(`facets() cannot count by ${name}: ${problem}`);
  if (places.some(({ field }) => field.isRelation)) throw fail('it is a relation. Name one of its fields');
  const outermost = outermostOf(places, scope);
  const keepsRows = !isSummary || (scope.outline.distinct === 'on' && !scope.isGrouped);
  const canAddColumn = outermost && keepsRows && !scope.isUnion;
  if (places.some(({ field }) => field.relations.length > 0)) {
    if (canAddColumn) return asAddedColumn(rows, outermost, toSelected);
    throw fail(
      'a row has many values of it, so it must filter the outermost query, and that must not group, unite or be DISTINCT',
    );
  }
  const result = canAddColumn && !rows.dependsOnTies ? undefined : resultNameOf(rows, places);
  // A `*` beside a join may repeat the name.
  if (canAddColumn && (!result || rows.layout.mayRepeatNames))
    return asAddedColumn(rows, outermost, toSelected);
  const column = result && (await findResultColumn(rows, result));
  if (column === undefined || column === 'absent') {
    if (scope.isUnion) throw fail('not every arm of the union filters by it and selects it. Add it to each');
    if (outermost) throw fail('the query groups its rows, or is DISTINCT, without it. Select it');
    throw fail(
      'it filters a subquery, and is not a result column. Select it, or declare it in the outermost query',
    );
  }
  const table = await DerivedTable.of(rows);
  return { table, build: (filler) => [table.from(filler), column] };
}
