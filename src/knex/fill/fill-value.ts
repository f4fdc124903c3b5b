import type { Comparison } from '../../conditions/condition.js';
import { refuseIncomplete } from '../../request/placement/required.js';
import type { ValueUse } from '../../sql/surroundings.js';
import { Fragment, sql, type Sql } from '../building/sql.js';
import { binderFor, type Binder } from '../dialects/parts/values.js';
import type { AllOrNoneValues, ArrayNode, UntypedComparison, ValueNode } from '../tree/nodes.js';
import { DROPPED, type Filler } from './filler.js';
import { fillPieces } from './print-column.js';
import { bindAsArray } from './print-comparison.js';

/** One text in braces is an array already, as PostgreSQL writes one. */
const toArray = (items: readonly unknown[]) =>
  items.length === 1 && String(items[0]).startsWith('{') ? items[0] : items;

function binderOf(comparison: Comparison, use: ValueUse, { dialect }: Filler): Binder {
  return dialect.values.bareBinder?.(comparison, use) ?? binderFor(comparison, dialect.values);
}

const printAbsent = ({ form, absentAs = 'null' }: ValueNode) =>
  form === 'in' || form === 'not in' ? ` ${form} (null)` : absentAs;

function printValue({ form, use }: ValueNode, comparison: Comparison, filler: Filler): Sql {
  const { dialect } = filler;
  if (form === 'presence') return '1';
  const binder = binderOf(comparison, use, filler);
  if (form === 'one') return filler.bind(comparison, binder);
  if (form === 'array') return filler.bindArray(filler.itemsOf(comparison, binder), '?', toArray);
  const negated = form === 'not in';
  if (comparison.values.length === 0) return dialect.values.inNothing(negated);
  if (!dialect.values.bindsAsArray?.(comparison)) return sql` ${form} (${filler.bind(comparison, binder)})`;
  return sql`${negated ? ' <> all(' : ' = any('}${bindAsArray(comparison, binder, filler)})`;
}

export function fillValue(node: ValueNode, filler: Filler): unknown {
  const comparison = filler.bySite[node.site] as Comparison | undefined;
  if (comparison) return filler.fragment(printValue(node, comparison, filler));
  if (node.whenAbsent === 'null') return filler.fragment(printAbsent(node));
  return node.whenAbsent === 'drop' ? DROPPED : filler.refuse(node.name, 'required', 'is required');
}

export function fillUntypedComparison(
  { column: pieces, sign, value }: UntypedComparison,
  filler: Filler,
): unknown {
  const comparison = filler.bySite[value.site] as Comparison | undefined;
  const column = fillPieces(pieces, filler);
  const compared =
    comparison &&
    filler.dialect.values.untyped?.compare(
      column,
      (left, binder) => sql`${left} ${sign} ${filler.bind(comparison, binder)}`,
    );
  if (compared) return filler.fragment(compared);
  const absent = fillValue(value, filler);
  return absent instanceof Fragment ? filler.fragment(sql`${column} ${sign} ${absent.sql}`) : absent;
}

export function fillArray({ items }: ArrayNode, filler: Filler): unknown {
  const values = items.flatMap((item) => {
    if (item.kind === 'constant') return [item.value];
    const comparison = filler.bySite[item.site] as Comparison | undefined;
    if (!comparison) return item.whenAbsent === 'null' ? [null] : [];
    return filler.itemsOf(comparison, binderOf(comparison, item.use, filler));
  });
  return filler.fragment(filler.bindArray(values));
}

export function fillAllOrNone({ values, hasFixed, node }: AllOrNoneValues, filler: Filler): unknown {
  const issues = refuseIncomplete(values, filler.bySite);
  if (!issues || (issues.length === 0 && hasFixed)) return filler.fill(node);
  for (const issue of issues) filler.tally.report(issue);
  return DROPPED;
}
