// What to write, for the refusals whose cause is known.
import type { Failure } from '../../checks/failures.js';
import type { Trial } from '../../checks/requests/trials.js';
import { filtersRowsIn } from '../../contract/clause-name.js';
import type { Contract } from '../../contract/contract.js';
import { closestTo } from '../../contract/lookup/suggest.js';
import type { Site } from '../../contract/site.js';
import { isAggregate } from '../../sql/expressions.js';
import { outputsOfTable } from '../model/lineage.js';
import { Scope } from '../model/scope.js';
import type { Catalog } from '../schema/catalog.js';
import { sqlColumns } from '../tree/node-tools.js';

/** How other libraries spell these predicates. */
const OTHER_SUFFIXES: Readonly<Record<string, string>> = {
  ge: 'gte',
  le: 'lte',
  ne: 'not_eq',
  neq: 'not_eq',
  nin: 'not_in',
  min: 'gte',
  max: 'lte',
  from: 'gte',
  to: 'lte',
  after: 'gt',
  before: 'lt',
  contains: 'cont',
  ilike: 'like',
  starts_with: 'start',
  ends_with: 'end',
};

/** The SELECT in which a trial's column is a name. */
function scopeOf({ field, site }: Trial): Scope | undefined {
  const column = sqlColumns.find(field);
  const scopes = [
    column?.through?.inner.scope,
    column?.rows?.subqueries.at(-1)?.scope,
    column?.scope,
    site.query,
  ];
  return scopes.find((scope) => scope instanceof Scope);
}

/** The names of the columns of each table in a SELECT. */
async function columnsByTable(scope: Scope | undefined, catalog: Catalog): Promise<Map<string, string[]>> {
  const byTable = new Map<string, string[]>();
  for (const from of scope?.tables ?? []) {
    const stored = (await catalog.tableOf(from))?.columns.map(({ name }) => name);
    const names = stored ?? outputsOfTable(from, () => true).flatMap(({ name }) => name?.text ?? []);
    byTable.set(from.alias?.text ?? '', names);
  }
  return byTable;
}

/** A name with an unknown suffix is taken for a column: `amount_ge`. */
function suffixAdvice(name: string, columns: readonly string[], { settings }: Contract): string | undefined {
  const base = columns
    .filter((column) => name.startsWith(`${column}_`))
    .sort((a, b) => b.length - a.length)[0];
  if (!base) return undefined;
  const suffix = name.slice(base.length + 1);
  const suffixes = settings.predicates.distinct.flatMap((one) => settings.predicates.spellingsOf(one));
  const meant = Object.hasOwn(OTHER_SUFFIXES, suffix) ? OTHER_SUFFIXES[suffix] : closestTo(suffix, suffixes);
  if (!meant) return undefined;
  return `"${suffix}" is not a predicate, so the whole name is taken for a column. Write ${base}_${meant}, or keep the name with { column: '${base}', predicate: '${meant}' }`;
}

function aliasAdvice({ site, field }: Trial, scope: Scope | undefined): string | undefined {
  const [name, ...others] = sqlColumns.find(field)?.path ?? [];
  const output = others.length === 0 && filtersRowsIn(site.clause) ? scope?.output(name) : undefined;
  if (output?.isWindow)
    return `${name?.text} is a window function, which is computed after WHERE. Make this query a subquery, and filter outside it`;
  const tokens = output?.tokens ?? sqlColumns.find(field)?.tokens;
  return filtersRowsIn(site.clause) && isAggregate(tokens)
    ? `${name?.text ?? field.name} is an aggregate, which is computed after WHERE. Move the placeholder to having()`
    : undefined;
}

/** A choice among the result columns whose options no GROUP BY has. */
export function isUngrouped({ role, clause, name, query }: Site): boolean {
  if (role !== 'choice' || clause !== 'select' || !(query instanceof Scope)) return false;
  const options = query.outputs.filter(({ shownIf }) => shownIf?.name === name);
  const isGrouped = query.outline.groups.some(({ shownIf }) => shownIf?.name === name);
  return !isGrouped && options.some(({ tokens }) => !isAggregate(tokens));
}

export const ungroupedChoiceAdvice = (name: string) => `Put the choice ${name} into groupBy() too`;

function groupingAdvice(trial: Trial | undefined, { sites }: Contract): string {
  if (trial && sites.some((site) => site.name === trial.param && isUngrouped(site)))
    return ungroupedChoiceAdvice(trial.param);
  return trial?.site.clause === 'having'
    ? 'To filter rows before they are grouped, move the placeholder to where()'
    : 'Add the column to groupBy(), or use an aggregate of it';
}

/** `outermost` is the query's own SELECT. */
export async function adviceFor(
  { trial, refusal, isOfPage }: Failure,
  outermost: Scope | undefined,
  contract: Contract,
  catalog: Catalog,
): Promise<string | undefined> {
  const scope = trial ? scopeOf(trial) : outermost;
  const misplaced = trial && aliasAdvice(trial, scope);
  if (misplaced) return misplaced;
  if (refusal.reason === 'notGrouped') return groupingAdvice(trial, contract);
  if (trial?.usage?.predicate.isCustom && refusal.reason === 'type')
    return 'A custom predicate is offered on every field. To leave it out of this one, give the field a list of `predicates`';
  const name = refusal.column?.split('.').at(-1);
  if (name === undefined) return undefined;
  const byTable = await columnsByTable(scope, catalog);
  if (refusal.reason === 'ambiguousColumn') {
    const [table = 'table'] = [...byTable].find(([, names]) => names.includes(name)) ?? [];
    const option = trial ? 'column' : 'key';
    return `Write its table before it${trial || isOfPage ? `, as in ${option}: '${table}.${name}'` : ''}`;
  }
  const columns = [
    ...byTable.values(),
    scope?.outputs.flatMap((output) => output.name?.text ?? []) ?? [],
  ].flat();
  const suffix = trial?.site.role === 'condition' ? suffixAdvice(name, columns, contract) : undefined;
  const closest = closestTo(name, columns);
  return suffix ?? (closest && `Did you mean ${closest}?`);
}
