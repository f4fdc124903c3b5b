// The rows of a report, with the keys under which each has its periods, its groups and its measures.
import uniq from 'lodash/uniq.js';
import { foldLikeCollation } from '../../../conditions/letter-cases.js';
import { TemplateError } from '../../../errors.js';
import type { NonEmpty } from '../../../non-empty.js';
import type { DeclaredPeriod } from '../../model/template.js';
import type { Fetched, Row } from '../../run/executor.js';
import { fetchColumns } from '../columns.js';
import { ResultSet } from '../result-set.js';
import { ColumnRoles, isPeriod, type ColumnRole, type RoleOfColumn } from './column-roles.js';

export interface PeriodColumn {
  readonly key: string;
  readonly period: DeclaredPeriod;
}

export interface ReportRows {
  readonly rows: readonly Row[];
  /** All the keys of a row, in order. */
  readonly keys: readonly string[];
  /** The periods of one column, such as its year and its month. Those of another column count as groups. */
  readonly periods: readonly PeriodColumn[];
  readonly groups: readonly string[];
  /** The groups whose text the database compares without regard to case. */
  readonly caseless: readonly string[];
}

/** MySQL's flag for a column with a binary collation. */
const BINARY_FLAG = 128;

/** The periods among some roles that are of the same column as the first. */
export function periodsOfOneColumn(
  roles: readonly ColumnRole[],
  { template: { naming } }: ResultSet,
): DeclaredPeriod[] {
  const periods = roles.filter(isPeriod);
  const first = periods[0]?.column;
  return periods.filter(
    ({ column }) => column.label === first?.label || naming.sameColumn(column.path, first?.path),
  );
}

/** With no row to show them, the names come from the query's text if it can tell. */
async function keysOf(
  { rows: [row], metadata }: Fetched,
  rows: ResultSet,
  roles: ColumnRoles,
): Promise<string[]> {
  if (row) return Object.keys(row);
  if (!metadata && !roles.roleUnderStar && !roles.columns.some(({ isUncertain }) => isUncertain))
    return uniq(roles.columns.flatMap(({ name }) => (name ? rows.template.naming.stored(name) : [])));
  return uniq((metadata ?? (await fetchColumns(rows)) ?? []).map(({ name }) => name));
}

export async function toReportRows(
  method: string,
  fetched: Fetched,
  rows: ResultSet,
  roles: ColumnRoles,
): Promise<ReportRows> {
  const { naming } = rows.template;
  const keys = await keysOf(fetched, rows, roles);
  const isKeyOf = (key: string, { name }: RoleOfColumn) =>
    naming.same({ text: key, spelling: 'quoted' }, name);
  const isLost = (column: RoleOfColumn) =>
    column.name
      ? !column.isUncertain && !keys.some((key) => isKeyOf(key, column))
      : column.role !== 'measure' || roles.roleUnderStar !== undefined;
  if (keys.length > 0 && roles.columns.some(isLost))
    throw new TemplateError(
      `${method}() needs rows that are plain objects, and an alias for each expression that the query selects`,
    );
  const roleOf = (key: string) =>
    roles.columns.findLast((column) => isKeyOf(key, column))?.role ?? roles.roleUnderStar ?? 'measure';
  const main = periodsOfOneColumn(keys.map(roleOf), rows);
  const periods = keys.flatMap((key) =>
    main
      .filter((period) => period === roleOf(key))
      .slice(0, 1)
      .map((period) => ({ key, period })),
  );
  // In a query that groups nothing, the columns beside a period are its measures. Without one, they tell the rows apart.
  const isGroup = (role: ColumnRole) =>
    role === 'stored' ? main.length === 0 : role !== 'measure' && !main.some((period) => period === role);
  const groups = keys.filter((key) => isGroup(roleOf(key)));
  const isCaseless = (key: string) =>
    fetched.metadata?.some(({ name, flags = 0 }) => name === key && (flags & BINARY_FLAG) === 0);
  return {
    rows: fetched.rows,
    keys,
    periods,
    groups,
    caseless: rows.dialect.text.equalityIgnoresCase ? groups.filter(isCaseless) : [],
  };
}

/** Returns a function that makes equal text for the rows of one group. */
export function groupKeyOf(...reports: NonEmpty<ReportRows>): (row: Row) => string {
  const [{ groups, caseless, periods }] = reports;
  const keyBy = (keys: readonly string[], folded: readonly string[]) => (row: Row) =>
    JSON.stringify(
      keys.map((key) => {
        const value = row[key];
        if (typeof value === 'string' && folded.includes(key)) return foldLikeCollation(value);
        return typeof value === 'bigint' ? String(value) : value;
      }),
    );
  // Two rows that differ only in case show that the column's collation does tell them apart.
  const all = [...periods.map(({ key }) => key), ...groups];
  const count = ({ rows }: ReportRows, folded: readonly string[]) =>
    new Set(rows.map(keyBy(all, folded))).size;
  const folds =
    caseless.length > 0 && reports.every((report) => count(report, caseless) === count(report, []));
  return keyBy(groups, folds ? caseless : []);
}
