// What leaves groups out of a report after they have been made: HAVING, LIMIT, and an outer WHERE on a figure.

import pickBy from 'lodash/pickBy.js';
import type { Condition } from '../../../conditions/condition.js';
import type { Field } from '../../../conditions/field.js';
import type { Site } from '../../../contract/site.js';
import { columnsIn, type QualifiedName } from '../../../sql/names.js';
import { isSiteOf, Scope } from '../../analyse/names/scope.js';
import {
  andedMarkersOf,
  fixedConditionsOf,
  hasFixedLimit,
  LIMIT_CLAUSES,
} from '../../analyse/names/written-conditions.js';
import { sqlColumns } from '../../tree/node-tools.js';
import { ResultSet } from '../result-set.js';
import { ColumnRoles } from './column-roles.js';

/** `site` is absent if the query has the filter whatever the request is. */
export interface GroupFilter {
  readonly scope: Scope;
  readonly clause: string;
  readonly site?: Site;
}

function fieldsIn(condition: Condition): Field[] {
  if ('field' in condition) return [condition.field];
  if ('parts' in condition) return condition.parts.flatMap(fieldsIn);
  return condition.kind === 'not' ? fieldsIn(condition.part) : [];
}

export function groupFiltersOf(rows: ResultSet, roles: ColumnRoles): GroupFilter[] {
  const { sites, parameters } = rows.template.contract;
  const { bySite } = rows.executor.request;
  return [...roles.scopes.values()].flatMap((scope): GroupFilter[] => {
    const isFigure = (column: QualifiedName | undefined) =>
      !scope.isSummary && column !== undefined && roles.ofSource(scope, column) === 'figure';
    const filtersGroups = (site: Site, condition: Condition) => {
      // A choice of expressions only says what another placeholder is compared with.
      const usage = parameters.named.get(site.name)?.find((one) => one.site === site);
      if (site.role === 'choice' && usage?.predicate.chooses !== 'conditions') return false;
      if (site.ownClause === 'having' || LIMIT_CLAUSES.includes(site.ownClause)) return true;
      const compared = andedMarkersOf(scope)
        .filter(({ marker }) => marker === site.marker)
        .map(({ column }) => column);
      const tested = fieldsIn(condition).map((field) => sqlColumns.find(field)?.path);
      return ['where', 'on'].includes(site.ownClause) && [...compared, ...tested].some(isFigure);
    };
    const fixed = {
      having: fixedConditionsOf(scope, 'having').length > 0,
      limit: hasFixedLimit(scope),
      where: fixedConditionsOf(scope, 'where').flatMap(columnsIn).some(isFigure),
    };
    const filled = sites.filter((site) => {
      const condition = bySite[site.index];
      return condition && isSiteOf(site, scope) && filtersGroups(site, condition);
    });
    return [
      ...filled.map((site) => ({ scope, site, clause: site.ownClause })),
      ...Object.keys(pickBy(fixed)).map((clause) => ({ scope, clause })),
    ];
  });
}
