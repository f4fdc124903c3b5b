import type { Test } from '../../conditions/condition.js';
import { fillWritten } from '../../conditions/written-condition.js';
import type { WrittenCondition } from '../../conditions/written-condition.js';
import { unreachable } from '../../errors.js';
import { refuseIncomplete } from '../../request/placement/required.js';
import { assembleRaw, replayConditions } from '../internals.js';
import type { Node, Props, Together, ValueNode } from '../nodes.js';
import { Fragment, TRUE } from '../sql.js';
import type { Sql } from '../sql.js';
import { rawCondition } from '../statements.js';
import { printWindow } from './fill-order.js';
import { fillConditions, fillQuery } from './fill-query.js';
import { DROPPED } from './filler.js';
import type { Filler } from './filler.js';
import { printCondition } from './print-condition.js';
import { fillPieces } from './print-test.js';

function fillProps({ props, live, base, sheds, isShared }: Props, filler: Filler): unknown {
  if (isShared) return base;
  // A spread would be slow on objects of so many shapes.
  const filled: Record<string, unknown> = Object.assign({}, base);
  let hasShed = false;
  for (const key of live) {
    filled[key] = filler.fill(props[key]);
    if (filled[key] !== DROPPED) continue;
    if (!sheds) return DROPPED;
    delete filled[key];
    hasShed = true;
  }
  return hasShed && Object.keys(filled).length === 0 ? DROPPED : filled;
}

function printWritten(written: WrittenCondition, filler: Filler): Sql | undefined {
  const condition =
    written.kind === 'site'
      ? filler.bySite[written.site]
      : fillWritten(written, filler.bySite, (content) => {
          const filled = filler.fill(content as Node);
          return filled === DROPPED ? undefined : filled;
        });
  return condition && printCondition(condition, filler, true);
}

function fillValue({ site, name, form, isArgument = false }: ValueNode, filler: Filler): unknown {
  const test = filler.bySite[site] as Test | undefined;
  if (!test) return form === 'droppable' ? DROPPED : filler.refuse(name, 'required', 'is required');
  const { dialect } = filler;
  if (test.values.length === 0) return filler.fragment(dialect.inNothing(form === 'not in'));
  const bound = filler.bind(
    test,
    test.values,
    dialect.bareBinder?.(test, isArgument) ?? dialect.binder(test),
  );
  return filler.fragment(form === 'in' || form === 'not in' ? [` ${form} (`, bound, ')'] : bound);
}

function fillTogether({ values, node }: Together, filler: Filler): unknown {
  const issues = refuseIncomplete(values, filler.bySite);
  if (!issues) return filler.fill(node);
  for (const issue of issues) filler.report(issue);
  return DROPPED;
}

/** Makes the Knex value that a node stands for, new each time, or gives `DROPPED`. */
export function fill(this: Filler, node: Node): unknown {
  if (typeof node !== 'object' || node === null) return node;
  switch (node.kind) {
    case 'props':
      return fillProps(node, this);
    case 'clause': {
      const sql = printWritten(node.written, this);
      return sql === undefined ? DROPPED : rawCondition(node.list, node.bool, this.fragment(sql));
    }
    case 'condition':
      return this.fragment(['(', printWritten(node.written, this) ?? TRUE, ')']);
    case 'list': {
      const items = node.items.map((item) => this.fill(item)).filter((item) => item !== DROPPED);
      return items.length === 0 && node.items.length > 0 ? DROPPED : items;
    }
    case 'bound':
    case 'query':
      return fillQuery(node, this);
    case 'group': {
      const statements = fillConditions(node, this);
      return statements.length === 0 && node.items.length > 0 ? DROPPED : replayConditions(statements);
    }
    case 'clauses': {
      const clauses = fillConditions(node, this);
      return clauses.length === 0 && node.items.length > 0
        ? [rawCondition('on', 'and', this.fragment(TRUE))]
        : clauses;
    }
    case 'raw':
      return assembleRaw(node.content, this.fill(node.bindings));
    case 'sql':
      return this.fragment(fillPieces(node.pieces, this));
    case 'value':
      return fillValue(node, this);
    case 'guarded':
      return this.usesAny(node.sites) ? this.fill(node.node) : DROPPED;
    case 'together':
      return fillTogether(node, this);
    case 'window':
      return this.fragment(printWindow(node, this));
    case 'constant':
      return node.value instanceof Fragment ? this.fragment(node.value.sql) : node.value;
    case 'marker':
    case 'optional':
      throw node.marker.error('is at a place in the query that cannot be filled');
    default:
      return unreachable(node);
  }
}
