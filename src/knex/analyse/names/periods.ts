import { isTemporal } from '../../../conditions/field.js';
import { NotSupported } from '../../../conditions/operator-table.js';
import type { DeclaredField } from '../../../contract/site.js';
import { Marker, type PeriodMark } from '../../../placeholders/marker.js';
import { boundName, plainName, unqualified, type QualifiedName } from '../../../sql/names.js';
import { isShorterThanDay } from '../../../values/time/calendar.js';
import { solePeriod } from '../../model/expressions.js';
import { selectsFrom } from '../../model/lineage.js';
import { Naming } from '../../model/naming.js';
import { Scope } from '../../model/scope.js';
import type { DeclaredPeriod } from '../../model/template.js';
import { snapshot } from '../../snapshot/take.js';
import type { SqlTokens } from '../../snapshot/tokens.js';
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

/** Whether a bare column name can mean the same in both queries. */
function sharesTables(own: Scope, other: unknown, naming: Naming): boolean {
  if (own === other) return true;
  if (!(other instanceof Scope)) return false;
  const isInOther = (name: QualifiedName | undefined) =>
    other.outline.tables.some((table) => naming.sameColumn(table.name, name));
  return own.outline.tables.some(({ name }) => isInOther(name)) || selectsFrom(own, other.outline);
}

function fieldsOfColumn(
  { column, scope }: DeclaredPeriod,
  { declarations, naming }: Context,
): DeclaredField[] {
  return declarations.sites
    .filter(({ query }) => sharesTables(scope, query, naming))
    .flatMap(({ fields }) => fields)
    .filter((field) => isTemporal(field) && field.path === undefined)
    .filter((field) => naming.sameColumn(sqlColumns.find(field)?.path, column.path));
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
