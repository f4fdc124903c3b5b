// What leaves groups out of a report after they have been made: HAVING, LIMIT, and an outer WHERE or ON on a measure.

import pickBy from 'lodash/pickBy.js';
import uniq from 'lodash/uniq.js';
import type { Condition } from '../../../conditions/condition.js';
import { filtersRowsIn, type ClauseName } from '../../../contract/clause-name.js';
import { isRowCount, type Site } from '../../../contract/site.js';
import type { Marker } from '../../../placeholders/marker.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import { columnsIn, type QualifiedName } from '../../../sql/names.js';
import { ownTokensOf } from '../../model/expressions.js';
import { armsWithin } from '../../model/lineage.js';
import { isSiteOf, Scope, type FromTable } from '../../model/scope.js';
import {
  boundsIn,
  fixedOperandsOf,
  operandsWith,
  rowConditionsOf,
  type Bound,
} from '../../model/written-conditions.js';
import type { SqlTokens } from '../../snapshot/tokens.js';
import { sqlColumns } from '../../tree/node-tools.js';
import { fieldsIn, withoutAggregateFilters } from '../aggregate-filters.js';
import { withPickedCallbacks } from '../chosen-options.js';
import { ResultSet } from '../result-set.js';
import type { Formula } from '../roles/formula.js';
import { ReportColumns } from '../roles/report-columns.js';

/** `site` is absent if the query has the filter whatever the request is. */
export interface GroupFilter {
  readonly scope: Scope;
  readonly clause: ClauseName;
  readonly site?: Site | undefined;
}

/** Whether a column of an ungrouped SELECT is computed from an aggregate that the query does not group by. */
function isMeasure(scope: Scope, column: QualifiedName | undefined, { shape }: ReportColumns): boolean {
  const isFromAggregate = (formula: Formula): boolean =>
    !shape.keys.includes(formula) && (formula.kind === 'aggregate' || formula.inputs.some(isFromAggregate));
  return (
    !!column && shape.ungroupedArms.includes(scope) && isFromAggregate(shape.formulas.ofColumn(scope, column))
  );
}

/** Whether one of the developer's own conditions leaves out rows by their measures. */
function testsMeasure(condition: SqlTokens, scope: Scope, columns: ReportColumns): boolean {
  const { formulas, ungroupedArms } = columns.shape;
  // `buyers.id = totals.best_buyer` only looks a row up.
  const isLookup = ({ left, operator }: Bound) => {
    const formula = formulas.of(scope, left);
    return operator === 'eq' && formula.kind === 'stored' && ungroupedArms.includes(formula.scope);
  };
  return fixedOperandsOf(condition).some(
    (tokens) =>
      columnsIn(tokens).some((column) => isMeasure(scope, column, columns)) &&
      !boundsIn(tokens).some(isLookup),
  );
}

/** A LEFT JOIN keeps the rows before it, so its ON matters only if the periods come from its own table. */
function mayDropRows({ join, scope }: FromTable, { roles }: ReportColumns): boolean {
  const arms = scope ? armsWithin(scope) : [];
  return (
    join !== 'left' ||
    [...roles.dependencies.ownTimes].some((time) => 'scope' in time && arms.includes(time.scope))
  );
}

/** The clauses of a SELECT in which the developer's own SQL leaves groups out. */
function fixedFiltersOf(
  scope: Scope,
  columns: ReportColumns,
  isPicked: (flag: Marker) => boolean,
): ClauseName[] {
  const { outline, tables } = scope;
  const conditionOf = (clause: 'where' | 'having') =>
    withPickedCallbacks(outline.conditionOf(clause), isPicked);
  const joined = tables.filter((table) => columns.shape.rows.joins(table));
  const filters = {
    having: fixedOperandsOf(conditionOf('having')).length > 0,
    limit: outline.hasFixedLimit,
    where: testsMeasure(conditionOf('where'), scope, columns),
    on: joined.some((table) => mayDropRows(table, columns) && testsMeasure(table.on, scope, columns)),
  };
  return Object.keys(pickBy(filters)) as ClauseName[];
}

export function groupFiltersOf(rows: ResultSet, columns: ReportColumns): GroupFilter[] {
  const { sites, parameters } = rows.template.contract;
  const { bySite } = rows.executor.request;
  const { scope: outermost } = rows.layout;
  const { movedFields } = columns.shape.formulas;
  return uniq([outermost, ...columns.shape.outerArms]).flatMap((scope): GroupFilter[] => {
    const { outline } = scope;
    const filtersGroups = (site: Site, condition: Condition) => {
      // A flag's conditions count among the fixed filters, below.
      if (site.marker?.is('flag')) return false;
      // A choice of expressions only says what another placeholder is compared with.
      const usage = parameters.named.get(site.name)?.find((one) => one.site === site);
      if (site.role === 'choice' && usage?.predicate.chooses !== 'conditions') return false;
      const fields = fieldsIn(condition).filter((field) => !movedFields.includes(field));
      // What holds the range of a comparison is moved, and not taken off.
      if (fields.length === 0 && site.fields.some((field) => movedFields.includes(field))) return false;
      if (site.clause === 'having' || isRowCount(site)) return true;
      const compared =
        site.role === 'value'
          ? rowConditionsOf(outline).flatMap((one) => operandsWith(site.marker, one))
          : [];
      const tested = fields.map(ownTokensOf);
      return (
        filtersRowsIn(site.clause) &&
        [...compared, ...tested].flatMap(columnsIn).some((column) => isMeasure(scope, column, columns))
      );
    };
    const fixed = fixedFiltersOf(scope, columns, (flag) => rows.fills(flag));
    // A request that has sent a flag is told which one.
    const causeOf = (clause: ClauseName) =>
      sites.find(
        ({ role, marker, index }) =>
          role === 'flag' &&
          bySite[index] &&
          !fixedFiltersOf(scope, columns, (flag) => flag !== marker && rows.fills(flag)).includes(clause),
      );
    const filled = sites.filter((site) => {
      const condition = bySite[site.index];
      return condition && isSiteOf(site, scope) && filtersGroups(site, condition);
    });
    return [
      ...filled.map((site) => ({ scope, site, clause: site.clause })),
      ...fixed.map((clause) => ({ scope, clause, site: causeOf(clause) })),
    ];
  });
}

/** The request for the earlier rows of a comparison. The filters of groups choose among the current rows only. */
export function withoutGroupFilters(
  request: ParsedRequest,
  { rows, columns, filters }: { rows: ResultSet; columns: ReportColumns; filters: readonly GroupFilter[] },
): ParsedRequest {
  const lists = rows.template.conditionLists.filter((list) =>
    filters.some(({ scope, clause }) => scope.outline.id === list.scope.outline.id && clause === list.clause),
  );
  return withoutAggregateFilters(request, rows, {
    lists,
    movedFields: columns.shape.formulas.movedFields,
    rowCounts: filters.flatMap(({ site }) => (site && isRowCount(site) && !site.required ? site : [])),
    isUnwanted(field, { scope, clause }) {
      const { subject, path } = sqlColumns.of(field);
      const own = filters.find((filter) => filter.scope.outline.id === scope.outline.id)?.scope ?? scope;
      // An alias in HAVING may be the period, which the earlier rows do not share.
      return clause === 'having' ? subject === 'alias' : isMeasure(own, path, columns);
    },
  });
}
