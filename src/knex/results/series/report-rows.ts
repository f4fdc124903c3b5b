// The rows of a report, with the keys under which each has its periods, its groups and its measures.
import uniq from 'lodash/uniq.js';
import { foldLikeCollation } from '../../../conditions/letter-cases.js';
import { TemplateError } from '../../../errors.js';
import type { NonEmpty } from '../../../non-empty.js';
import type { Name } from '../../../sql/names.js';
import {
  ISO_CALENDAR,
  parsePeriodText,
  startOf,
  toPeriodText,
  type Calendar,
  type PeriodUnit,
} from '../../../values/time/calendar.js';
import type { Fetched, Row } from '../../run/executor.js';
import { fetchColumns } from '../columns.js';
import { ResultSet } from '../result-set.js';
import { QueryShape, type ReportColumn } from '../roles/query-shape.js';
import { ReportColumns } from '../roles/report-columns.js';

export interface PeriodColumn {
  readonly key: string;
  readonly unit: PeriodUnit;
}

export interface ReportRows {
  readonly rows: readonly Row[];
  /** All the keys of a row, in order. */
  readonly keys: readonly string[];
  /** The periods of one column, such as its year and its month.  */
  readonly periods: readonly PeriodColumn[];
  readonly groups: readonly string[];
  /** The groups whose text the database compares without regard to case. */
  readonly caseless: readonly string[];
}

/** MySQL's flag for a column with a binary collation. */
const BINARY_FLAG = 128;

/** With no row to show them, the names come from the query's text if it can tell. */
async function keysOf(
  { rows: [row], metadata }: Fetched,
  rows: ResultSet,
  { columns, hasStar }: QueryShape,
): Promise<string[]> {
  if (row) return Object.keys(row);
  if (!metadata && !hasStar && !columns.some(({ isUncertain }) => isUncertain))
    return uniq(columns.flatMap(({ name }) => (name ? rows.template.naming.stored(name) : [])));
  return uniq((metadata ?? (await fetchColumns(rows)) ?? []).map(({ name }) => name));
}

export const nameOfKey = (key: string): Name => ({ text: key, spelling: 'quoted' });

function checkNames(method: string, keys: readonly string[], columns: ReportColumns): void {
  const { shape, roles, axis } = columns;
  const { naming } = shape.rows.template;
  const isLost = ({ name, hasAlias, formula, isUncertain }: ReportColumn) => {
    if (hasAlias) return !isUncertain && !keys.some((key) => naming.same(nameOfKey(key), name));
    return (
      (!name && shape.hasStar) ||
      axis.some((one) => one.formula === formula) ||
      roles.roleOf(formula) !== 'measure'
    );
  };
  if (keys.length > 0 && shape.columns.some(isLost))
    throw new TemplateError(
      `${method}() needs rows that are plain objects, and an alias for each expression that the query selects`,
    );
}

/** Whether a value is as `period()` writes it, or is no date at all, like the 'Total' of a union's last row. */
function isPeriodOrNoDate(value: unknown, unit: PeriodUnit, calendar: Calendar): boolean {
  if (typeof value !== 'string') return value === null;
  const time = parsePeriodText(value);
  return (
    !/^\d{4}/.test(value) ||
    (!Number.isNaN(time) && toPeriodText(startOf(time, unit, calendar), unit) === value)
  );
}

/** A column that is only joined on to a period is no axis of a series if it has other values than `period()` has. */
function periodColumnsOf(
  method: string,
  { rows }: Fetched,
  keys: readonly string[],
  { axis, shape, isCalendar }: ReportColumns,
): PeriodColumn[] {
  const { template, executor } = shape.rows;
  const { calendar = ISO_CALENDAR } = executor.request;
  return keys.flatMap((key) => {
    const column = axis.find(({ name }) => template.naming.same(nameOfKey(key), name));
    if (!column) return [];
    const { unit } = column.periods[0].period.node;
    if (rows.every((row) => isPeriodOrNoDate(row[key], unit, calendar))) return { key, unit };
    if (isCalendar) return [];
    throw new TemplateError(
      `${method}() needs ${key} as period() writes it. Select a period() of that column`,
    );
  });
}

export async function toReportRows(
  method: string,
  fetched: Fetched,
  rows: ResultSet,
  columns: ReportColumns,
): Promise<ReportRows> {
  const keys = await keysOf(fetched, rows, columns.shape);
  checkNames(method, keys, columns);
  const periods = periodColumnsOf(method, fetched, keys, columns);
  const others = keys.filter((key) => !periods.some((period) => period.key === key)).map(nameOfKey);
  const needsGroups = periods.length > 0 || method !== 'series';
  const groups = needsGroups ? columns.groupsAmong(others).map(({ text }) => text) : [];
  const isCaseless = (key: string) =>
    fetched.metadata?.some(({ name, flags = 0 }) => name === key && (flags & BINARY_FLAG) === 0);
  const caseless = rows.dialect.text.equalityIgnoresCase ? groups.filter(isCaseless) : [];
  return { rows: fetched.rows, keys, periods, groups, caseless };
}

/** The keys that are neither a period nor a group. */
export const measuresOf = ({ keys, groups, periods }: ReportRows) =>
  keys.filter((key) => !groups.includes(key) && !periods.some((period) => period.key === key));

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
