import type { Test } from '../../conditions/condition.js';
import { refuseIncomplete } from '../../request/placement/required.js';
import type { ValueUse } from '../../sql/surroundings.js';
import { binderFor, type Binder } from '../dialects/parts/values.js';
import type { Sql } from '../sql.js';
import type { ArrayNode, Together, ValueNode } from '../tree/nodes.js';
import { DROPPED, type Filler } from './filler.js';
import { bindAsArray } from './print-test.js';

/** One text in braces is an array already, as PostgreSQL writes one. */
const toArray = (items: readonly unknown[]) =>
  items.length === 1 && String(items[0]).startsWith('{') ? items[0] : items;

function binderOf(test: Test, use: ValueUse, { dialect }: Filler): Binder {
  return dialect.values.bareBinder?.(test, use) ?? binderFor(test, dialect.values);
}

function printAbsent({ form, absentAs = 'null' }: ValueNode, filler: Filler): Sql {
  filler.emptied++;
  return form === 'in' || form === 'not in' ? ` ${form} (null)` : absentAs;
}

function printValue({ form, use }: ValueNode, test: Test, filler: Filler): Sql {
  const { dialect } = filler;
  if (form === 'presence') return '1';
  const binder = binderOf(test, use, filler);
  if (form === 'one') return filler.bind(test, binder);
  if (form === 'array') return filler.bindArray(filler.itemsOf(test, binder), '?', toArray);
  const negated = form === 'not in';
  if (test.values.length === 0) {
    filler.emptied += Number(negated);
    return dialect.values.inNothing(negated);
  }
  if (!dialect.values.bindsAsArray?.(test)) return [` ${form} (`, filler.bind(test, binder), ')'];
  return [negated ? ' <> all(' : ' = any(', bindAsArray(test, binder, filler), ')'];
}

export function fillValue(node: ValueNode, filler: Filler): unknown {
  const test = filler.bySite[node.site] as Test | undefined;
  if (test) return filler.fragment(printValue(node, test, filler));
  if (node.whenAbsent === 'null') return filler.fragment(printAbsent(node, filler));
  return node.whenAbsent === 'drop' ? DROPPED : filler.refuse(node.name, 'required', 'is required');
}

export function fillArray({ items }: ArrayNode, filler: Filler): unknown {
  const values = items.flatMap((item) => {
    if (item.kind === 'constant') return [item.value];
    const test = filler.bySite[item.site] as Test | undefined;
    return test ? filler.itemsOf(test, binderOf(test, item.use, filler)) : [];
  });
  return filler.fragment(filler.bindArray(values));
}

export function fillTogether({ values, hasFixed, node }: Together, filler: Filler): unknown {
  const issues = refuseIncomplete(values, filler.bySite);
  if (!issues || (issues.length === 0 && hasFixed)) return filler.fill(node);
  for (const issue of issues) filler.report(issue);
  return DROPPED;
}
