import { isTemporal } from '../../../conditions/field.js';
import type { DeclaredField } from '../../../contract/site.js';
import { Marker, type PeriodMark } from '../../../placeholders/marker.js';
import type { QualifiedName } from '../../../sql/names.js';
import { snapshot } from '../../snapshot/take.js';
import { sqlColumns } from '../../tree/node-tools.js';
import type { PeriodNode } from '../../tree/nodes.js';
import type { Context, PendingPeriod } from '../context.js';
import { resolvePart } from './columns.js';
import { atPath } from './json.js';
import { Naming } from './naming.js';
import { Scope } from './scope.js';

// A period takes what it does not say itself from the field that the query declares for its column.

const OWN_OPTIONS = ['type', 'storage', 'path', 'label'];

export function analysePeriod(marker: Marker<PeriodMark>, context: Context): PeriodNode {
  const { column: written, unit, options } = marker.mark;
  if (!context.dialect.times.period) throw marker.error('cannot be expressed on this database');
  const resolved = resolvePart(snapshot(written, context.client), { ...context, clause: 'column' });
  const { column } = atPath(resolved, options, context);
  const node: PeriodNode = {
    kind: 'period',
    unit,
    stored: { isInstant: false, storage: undefined },
    pieces: column.pieces,
  };
  context.periods.push({ marker, column, scope: context.scope, node });
  return node;
}

/** Whether a bare column name can mean the same in both queries. */
function sharesTables(own: Scope | undefined, other: unknown, naming: Naming): boolean {
  if (own === other) return true;
  if (!own || !(other instanceof Scope)) return false;
  const isInOther = (name: QualifiedName | undefined) =>
    other.outline.tables.some((table) => naming.sameColumn(table.name, name));
  return own.outline.tables.some(({ name }) => isInOther(name)) || own.selectsFrom(other.outline);
}

function fieldsOfColumn(
  { column, scope }: PendingPeriod,
  { declarations, naming }: Context,
): DeclaredField[] {
  return declarations.sites
    .filter(({ query }) => sharesTables(scope, query, naming))
    .flatMap(({ fields }) => fields)
    .filter(
      (field) =>
        isTemporal(field) &&
        field.path === undefined &&
        naming.sameColumn(sqlColumns.find(field)?.path, column.path),
    );
}

/** Gives each period its column's type and storage. Returns whether any depends on the time zone. */
export function settlePeriods(context: Context): boolean {
  for (const period of context.periods) {
    const { options } = period.marker.mark;
    const fields = fieldsOfColumn(period, context);
    // The whole spec of a declared field may be passed, though a period needs only a part of it.
    const unused =
      fields.length === 0 && Object.keys(options).find((option) => !OWN_OPTIONS.includes(option));
    if (unused) throw period.marker.error(`has the option ${unused}, which has no effect on a period`);
    period.node.stored.isInstant = options.type
      ? options.type === 'datetime'
      : fields.some(({ type }) => type === 'datetime');
    period.node.stored.storage = options.storage ?? fields.find(({ storage }) => storage)?.storage;
  }
  return context.periods.some(({ node }) => node.stored.isInstant);
}
