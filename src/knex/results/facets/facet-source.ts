import type { Field } from '../../../conditions/field.js';
import type { FieldAtSite } from '../../../contract/lookup/leftovers.js';
import type { Site } from '../../../contract/site.js';
import { TemplateError } from '../../../errors.js';
import type { NonEmpty } from '../../../non-empty.js';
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

/** A result column, or one that is selected beside each row for the field at a site. */
export type FacetColumn = { readonly result: Sql } | { readonly site: Site; select(filler: Filler): Sql };

/** The result rows as a derived table, and the columns of it that hold the fields' values. */
export interface FacetSource {
  readonly table: DerivedTable | undefined;
  build(filler: Filler): [rows: Builder, values: Sql[]];
}

/** Makes what is selected beside each row from the field's column. */
export type ToSelected = (column: Sql, field: Field, filler: Filler) => Sql;

/** The site whose `optional()` has to stay for a facet. Its joins may change the rows, so no other facet can share them. */
export const optionalSiteOf = (column: FacetColumn) =>
  'site' in column && column.site.conditional ? column.site.index : undefined;

/** All the columns must have the same `optionalSiteOf`. */
export async function facetSource(rows: ResultSet, columns: NonEmpty<FacetColumn>): Promise<FacetSource> {
  const needsTable = !canDropColumns(rows) || columns.some((column) => 'result' in column);
  const table = needsTable ? await DerivedTable.of(rows) : undefined;
  const nameAt = (i: number) => `${OWN}value_${i}`;
  return {
    table,
    build(outer) {
      const filler = outer.with({ activeSite: optionalSiteOf(columns[0]) });
      const added = columns.flatMap((column, i) =>
        'site' in column ? [[nameAt(i), column.select(filler)] as const] : [],
      );
      const query = table
        ? table.from(filler, Object.fromEntries(added))
        : rows
            .select(filler)
            .nest({ drops: 'columns', columns: added.map(([name, value]) => aliased(value, name, filler)) });
      return [
        query,
        columns.map((column, i) => ('site' in column ? quoted(nameAt(i), filler) : column.result)),
      ];
    },
  };
}

/** Each result is one row of the tables, so the field's column can be selected beside it. */
const asAddedColumn = ({ site, field }: FieldAtSite, toSelected: ToSelected): FacetColumn => ({
  site,
  select: (filler) => toSelected(printColumn(sqlColumns.of(field), undefined, filler), field, filler),
});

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

export async function facetColumnOf(
  rows: ResultSet,
  name: string,
  places: readonly FieldAtSite[],
  toSelected: ToSelected = (column) => column,
): Promise<FacetColumn> {
  const { scope, isSummary } = rows.layout;
  const fail = (problem: string) => new TemplateError(`facets() cannot count by ${name}: ${problem}`);
  if (places.some(({ field }) => field.isRelation)) throw fail('it is a relation. Name one of its fields');
  const outermost = outermostOf(places, scope);
  const keepsRows = !isSummary || (scope.outline.distinct === 'on' && !scope.isGrouped);
  const canAddColumn = outermost && keepsRows && !scope.isUnion;
  if (places.some(({ field }) => field.relations.length > 0)) {
    if (canAddColumn) return asAddedColumn(outermost, toSelected);
    throw fail(
      'a row has many values of it, so it must filter the outermost query, and that must not group, unite or be DISTINCT',
    );
  }
  const result = canAddColumn && !rows.dependsOnTies ? undefined : resultNameOf(rows, places);
  // A `*` beside a join may repeat the name.
  if (canAddColumn && (!result || rows.layout.mayRepeatNames)) return asAddedColumn(outermost, toSelected);
  const column = result && (await findResultColumn(rows, result));
  if (column === undefined || column === 'absent') {
    if (scope.isUnion) throw fail('not every arm of the union filters by it and selects it. Add it to each');
    if (outermost) throw fail('the query groups its rows, or is DISTINCT, without it. Select it');
    throw fail(
      'it filters a subquery, and is not a result column. Select it, or declare it in the outermost query',
    );
  }
  return { result: column };
}
