// What leaves groups out of a report after they have been made: HAVING, LIMIT, and an outer WHERE on a measure.

import pickBy from 'lodash/pickBy.js';
import type { Condition } from '../../../conditions/condition.js';
import { filtersRowsIn, type ClauseName } from '../../../contract/clause-name.js';
import { isRowCount, type Site } from '../../../contract/site.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import { columnsIn, type QualifiedName } from '../../../sql/names.js';
import { isSiteOf, Scope } from '../../model/scope.js';
import { andedMarkersOf, fixedConditionsOf } from '../../model/written-conditions.js';
import { sqlColumns } from '../../tree/node-tools.js';
import { fieldsIn, withoutAggregateFilters } from '../aggregate-filters.js';
import { ResultSet } from '../result-set.js';
import { ColumnRoles } from './column-roles.js';

/** `site` is absent if the query has the filter whatever the request is. */
export interface GroupFilter {
  readonly scope: Scope;
  readonly clause: ClauseName;
  readonly site?: Site;
}

export function groupFiltersOf(rows: ResultSet, roles: ColumnRoles): GroupFilter[] {
  const { sites, parameters } = rows.template.contract;
  const { bySite } = rows.executor.request;
  return [...roles.scopes.values()].flatMap((scope): GroupFilter[] => {
    const isFigure = (column: QualifiedName | undefined) =>
      !scope.isSummary && column !== undefined && roles.ofSource(scope, column) === 'measure';
    const filtersGroups = (site: Site, condition: Condition) => {
      // A choice of expressions only says what another placeholder is compared with.
      const usage = parameters.named.get(site.name)?.find((one) => one.site === site);
      if (site.role === 'choice' && usage?.predicate.chooses !== 'conditions') return false;
      if (site.clause === 'having' || isRowCount(site)) return true;
      const compared = andedMarkersOf(scope.outline)
        .filter(({ marker }) => marker === site.marker)
        .map(({ column }) => column);
      const tested = fieldsIn(condition).map((field) => sqlColumns.find(field)?.path);
      return filtersRowsIn(site.clause) && [...compared, ...tested].some(isFigure);
    };
    const fixed = {
      having: fixedConditionsOf(scope.outline, 'having').length > 0,
      limit: scope.outline.hasFixedLimit,
      where: fixedConditionsOf(scope.outline, 'where').flatMap(columnsIn).some(isFigure),
    };
    const filled = sites.filter((site) => {
      const condition = bySite[site.index];
      return condition && isSiteOf(site, scope) && filtersGroups(site, condition);
    });
    return [
      ...filled.map((site) => ({ scope, site, clause: site.clause })),
      ...(Object.keys(pickBy(fixed)) as ClauseName[]).map((clause) => ({ scope, clause })),
    ];
  });
}

/** The request for the earlier rows of a comparison. The filters of groups choose among the current rows only. */
export function withoutGroupFilters(
  request: ParsedRequest,
  { rows, roles, filters }: { rows: ResultSet; roles: ColumnRoles; filters: readonly GroupFilter[] },
): ParsedRequest {
  const lists = rows.template.conditionLists.filter((list) =>
    filters.some(({ scope, clause }) => scope.outline.id === list.scope.outline.id && clause === list.clause),
  );
  return withoutAggregateFilters(request, rows, {
    lists,
    rowCounts: filters.flatMap(({ site }) => (site && isRowCount(site) && !site.required ? site : [])),
    isUnwanted(field, { scope, clause }) {
      const { subject, path = [] } = sqlColumns.of(field);
      // An alias in HAVING may be the period, which the earlier rows do not share.
      return clause === 'having' ? subject === 'alias' : roles.ofSource(scope, path) === 'measure';
    },
  });
}
