import { isTemporal } from '../../../conditions/field.js';
import { NotSupported } from '../../../conditions/operator-table.js';
import type { DeclaredField } from '../../../contract/site.js';
import { Marker, type PeriodMark } from '../../../placeholders/marker.js';
import { operandsOf, parseLogic } from '../../../sql/boolean.js';
import { returnedColumnsIn } from '../../../sql/expressions.js';
import { boundName, plainName, unqualified } from '../../../sql/names.js';
import { isShorterThanDay } from '../../../values/time/calendar.js';
import { solePeriod, tokensOfColumn } from '../../model/expressions.js';
import { lineageOf, type LineageStep } from '../../model/lineage.js';
import { Naming } from '../../model/naming.js';
import { Scope, type FromTable } from '../../model/scope.js';
import type { DeclaredPeriod } from '../../model/template.js';
import { andedMarkersIn, conditionsWithin, rowConditionsOf } from '../../model/written-conditions.js';
import { snapshot } from '../../snapshot/take.js';
import { exactSignatureOf, type SqlTokens } from '../../snapshot/tokens.js';
import { sqlColumns } from '../../tree/node-tools.js';
import type { PeriodNode } from '../../tree/nodes.js';
import { inClause, type Context } from '../context.js';
import { resolvePart } from './columns.js';
import { atPath } from './json.js';

// A period takes what it does not say itself from the field that the query declares for its column.

const OWN_OPTIONS = ['type', 'storage', 'epoch', 'path', 'label'];

export function analysePeriod(marker: Marker<PeriodMark>, context: Context): PeriodNode {
  const { column: written, unit, options } = marker.mark;
  if (context.dialect.times.periods[unit] instanceof NotSupported)
    throw marker.error('cannot be expressed on this database');
  const resolved = resolvePart(snapshot(written, context.client), inClause('column', context));
  const { column } = atPath(resolved, options, context);
  const stored = { isInstant: false, storage: undefined, epoch: undefined };
  const node: PeriodNode = { kind: 'period', unit, stored, pieces: column.pieces };
  context.periods.push({ marker, column, scope: context.scope, node });
  return node;
}

/** For an item of GROUP BY that is a period, or the alias of one: what to group by, where that is cheaper than its text. */
export function analysePeriodKey(tokens: SqlTokens, context: Context): PeriodNode | undefined {
  if (!context.dialect.times.periodKeys || context.scope.outline.hasRollup) return undefined;
  const output = context.scope.output(unqualified(plainName(tokens)));
  const marker = solePeriod(tokens) ?? (output?.conditional ? undefined : solePeriod(output?.tokens));
  // GROUP BY takes a name for a table's column first.
  const isOwnColumn =
    output &&
    typeof marker?.mark.column === 'string' &&
    context.naming.same(boundName(marker.mark.column).at(-1), output.name);
  return marker && !isOwnColumn ? { ...analysePeriod(marker, context), isKey: true } : undefined;
}

/** Whether two columns may be one: in one SELECT, or in one table of the database. */
function isSameStep(a: LineageStep, b: LineageStep, naming: Naming): boolean {
  if (a.outline.id === b.outline.id && naming.sameColumn(a.column, b.column)) return true;
  const isOfBoth = ({ name }: FromTable) => b.tables.some((table) => naming.sameColumn(table.name, name));
  return naming.same(a.column.at(-1), b.column.at(-1)) && a.tables.some(isOfBoth);
}

/** What a field is compared with. A `value()` in raw SQL has that from the SQL around it. */
function comparedWith(field: DeclaredField, { outline }: Scope): SqlTokens[] {
  const own = tokensOfColumn(sqlColumns.find(field));
  if (own) return [own];
  const results = outline.outputs.flatMap(({ tokens = [] }) => conditionsWithin(tokens));
  return [...rowConditionsOf(outline), ...results]
    .flatMap((condition) => operandsOf(parseLogic(condition)))
    .flatMap(andedMarkersIn)
    .flatMap(({ marker, compared }) => (marker === field.marker && compared ? [compared] : []));
}

/** The fields of a period's column, under any name that a derived table gives it. */
function fieldsOfColumn(
  { column, scope }: DeclaredPeriod,
  { declarations, naming }: Context,
): DeclaredField[] {
  const own = tokensOfColumn(column) ?? [];
  const lineage = lineageOf(scope, returnedColumnsIn(own));
  const isColumn = (tokens: SqlTokens, other: Scope) =>
    (other.outline.id === scope.outline.id && exactSignatureOf(tokens) === exactSignatureOf(own)) ||
    lineageOf(other, returnedColumnsIn(tokens)).some((a) => lineage.some((b) => isSameStep(a, b, naming)));
  const all = declarations.sites.flatMap(({ query, fields }) =>
    fields.filter(
      (field) =>
        isTemporal(field) &&
        field.path === undefined &&
        query instanceof Scope &&
        comparedWith(field, query).some((tokens) => isColumn(tokens, query)),
    ),
  );
  // A field says what its column is. A `value()` in raw SQL only says what it is compared with.
  const declared = all.filter((field) => sqlColumns.find(field));
  return declared.length > 0 ? declared : all;
}

/** Sets each period's column's type and storage. */
export function completePeriods(context: Context): void {
  for (const period of context.periods) {
    const { options } = period.marker.mark;
    const fields = fieldsOfColumn(period, context);
    // The whole spec of a declared field may be passed, though a period needs only a part of it.
    const unused =
      fields.length === 0 && Object.keys(options).find((option) => !OWN_OPTIONS.includes(option));
    if (unused) throw period.marker.error(`has the option ${unused}, which has no effect on a period`);
    const { stored, unit } = period.node;
    stored.isInstant = options.type
      ? options.type === 'datetime'
      : isShorterThanDay(unit) || fields.some(({ type }) => type === 'datetime');
    stored.storage = options.storage ?? fields.find(({ storage }) => storage)?.storage;
    stored.epoch = options.epoch ?? fields.find(({ epoch }) => epoch)?.epoch;
  }
}
