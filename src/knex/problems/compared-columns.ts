// The columns that a template's parameters are compared with.
import { predicatesAt } from '../../checks/offered-predicates.js';
import { paramOf } from '../../checks/problem.js';
import { isBareValue } from '../../checks/requests/samples.js';
import type { BuiltInName } from '../../conditions/predicate-table.js';
import type { Predicate } from '../../conditions/predicate.js';
import { filtersRowsIn } from '../../contract/clause-name.js';
import type { Contract } from '../../contract/contract.js';
import type { DeclaredField, Site, Usage } from '../../contract/site.js';
import { comparisonPredicate } from '../../contract/value-predicates.js';
import { plainName } from '../../sql/names.js';
import { keyAt, unbracket } from '../../sql/tokens.js';
import { Scope } from '../model/scope.js';
import { boundsIn, operandsWith, rowConditionsOf, type Bound } from '../model/written-conditions.js';
import type { Catalog, TableColumn } from '../schema/catalog.js';
import { markerAt, type SqlTokens } from '../snapshot/tokens.js';
import { sqlColumns } from '../tree/node-tools.js';

export interface ComparedColumn extends TableColumn {
  readonly param: string;
  readonly site: Site;
  readonly field: DeclaredField;
  /** The built-in predicates that a request may use on it here. */
  readonly predicates: readonly Predicate[];
  /** Whether the condition stands where an index could pick the rows. */
  readonly isIndexable: boolean;
}

async function ofField(
  own: Pick<ComparedColumn, 'param' | 'site' | 'field'>,
  offered: readonly Predicate[],
  catalog: Catalog,
): Promise<ComparedColumn[]> {
  const outer = own.field.aggregate ? undefined : sqlColumns.find(own.field);
  const column = outer?.through?.inner ?? outer;
  const predicates = offered.filter(({ isCustom }) => !isCustom);
  const isIndexable = column?.isIndexable === true && filtersRowsIn(own.site.clause);
  return (await catalog.storedColumnsOf(column)).map((stored) => ({
    ...stored,
    ...own,
    predicates,
    isIndexable,
  }));
}

/** `a < ?` and `a in (?)`, each from both its sides. */
function comparisonsIn(operand: SqlTokens): (Omit<Bound, 'operator'> & { operator: BuiltInName })[] {
  if (keyAt(operand, operand.length - 2) !== 'in') return boundsIn(operand);
  return [{ left: operand.slice(0, -2), operator: 'in', right: operand.slice(-1) }];
}

/** A `value()` in raw SQL has no column of its own. The SQL around it may show one. */
async function ofBareValue({ site, field }: Usage, catalog: Catalog): Promise<ComparedColumn[]> {
  const { query: scope, marker, name: param } = site;
  if (!(scope instanceof Scope) || !filtersRowsIn(site.clause)) return [];
  const operands = rowConditionsOf(scope.outline).flatMap((condition) => operandsWith(marker, condition));
  const found: ComparedColumn[] = [];
  for (const { left, operator, right } of operands.flatMap(comparisonsIn)) {
    const [name, [token, ...others]] = [plainName(left), unbracket(right)];
    if (!name || markerAt(token) !== marker || others.length > 0) continue;
    const own = { param, site, field, predicates: [comparisonPredicate(operator)], isIndexable: true };
    found.push(...(await catalog.resolve(scope, name)).map((stored) => ({ ...stored, ...own })));
  }
  return found;
}

async function ofSite(contract: Contract, site: Site, catalog: Catalog): Promise<ComparedColumn[]> {
  const usage = contract.parameters.named.get(site.name)?.find((one) => one.site === site);
  if (site.role === 'value' && usage && isBareValue(usage)) return ofBareValue(usage, catalog);
  const predicatesOf = (field: DeclaredField) =>
    site.role === 'search' ? [comparisonPredicate('like')] : predicatesAt(contract, site, field);
  const found: ComparedColumn[] = [];
  for (const field of site.fields) {
    const param = paramOf(site, field);
    found.push(...(await ofField({ param, site, field }, predicatesOf(field), catalog)));
  }
  return found;
}

export async function comparedColumnsOf(contract: Contract, catalog: Catalog): Promise<ComparedColumn[]> {
  const found: ComparedColumn[] = [];
  for (const site of contract.sites)
    if (site.marker && ['fields', 'condition', 'value', 'search'].includes(site.role))
      found.push(...(await ofSite(contract, site, catalog)));
  return found;
}
