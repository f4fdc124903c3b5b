import { fillWritten, picksAt } from '../../conditions/written-condition.js';
import { unreachable } from '../../errors.js';
import { Argument, Fragment, joinSql, sql, TRUE, type Sql } from '../building/sql.js';
import { joinEquality, rawCondition } from '../building/statements.js';
import { replayConditions, type Statement } from '../internals/builder.js';
import { assembleRaw } from '../internals/raw.js';
import type {
  ConditionNode,
  FixedCondition,
  JoinConditions,
  Node,
  Props,
  SqlCondition,
} from '../tree/nodes.js';
import { printOrderBy, printWindow } from './fill-order.js';
import { fillConditions, fillQuery } from './fill-query.js';
import { fillChosen, printPeriod, printPosition, printSwitched } from './fill-shaping.js';
import { fillAllOrNone, fillArray, fillUntypedComparison, fillValue } from './fill-value.js';
import { DROPPED, type Filler } from './filler.js';
import { refuseTooDeep } from './nesting.js';
import { fillPieces } from './print-column.js';
import { printCondition, printKnexCondition } from './print-condition.js';
import { printScore } from './print-full-text.js';
import { printScalar } from './print-related.js';
import { guardWrite } from './write-guard.js';

function fillProps({ props, live, base, dropsKeys, isShared }: Props, filler: Filler): unknown {
  if (isShared) return base;
  // A spread would be slow on objects of so many shapes.
  const filled: Record<string, unknown> = Object.assign({}, base);
  let hasDropped = false;
  for (const key of live) {
    filled[key] = filler.fill(props[key]);
    if (filled[key] !== DROPPED) continue;
    if (!dropsKeys) return DROPPED;
    delete filled[key];
    hasDropped = true;
  }
  return hasDropped && Object.keys(filled).length === 0 ? DROPPED : filled;
}

function fillFixed({ node, isBare }: FixedCondition, filler: Filler): Sql | undefined {
  const filled = filler.fill(node);
  if (filled === DROPPED) return undefined;
  return isBare ? (filled as Fragment).sql : printKnexCondition(filled);
}

/** With `isLoose`, an OR at the top gets no brackets. */
function printWritten(written: SqlCondition, filler: Filler, isLoose = false): Sql | undefined {
  if (isLoose && written.kind === 'any') {
    const parts = written.parts
      .map((part) => printWritten(part, filler))
      .filter((part) => part !== undefined);
    return parts.length > 0 ? joinSql(parts, ' or ') : undefined;
  }
  const condition =
    written.kind === 'site' && !written.whenAbsent
      ? filler.bySite[written.site]
      : fillWritten(written, filler.bySite, (fixed) => fillFixed(fixed, filler));
  if (!condition) return undefined;
  refuseTooDeep(condition, filler.target.driver);
  return printCondition(condition, filler, true);
}

function fillRawCondition(node: ConditionNode, filler: Filler): Fragment {
  const printed = printWritten(node.written, filler, true);

  return filler.fragment(node.isBracketed ? sql`(${printed ?? TRUE})` : (printed ?? TRUE));
}

function fillJoinConditions({ items, asEqualities }: JoinConditions, filler: Filler): Statement[] {
  const remaining = fillConditions(items, filler);
  const clauses =
    remaining.length === 0 && items.length > 0
      ? [rawCondition('on', 'and', filler.fragment(TRUE))]
      : remaining;
  const asEquality = ({ value, bool }: Statement) =>
    joinEquality(bool, filler.fragment(sql`(${new Argument(value)})`), filler.fragment('true'));
  return asEqualities
    ? clauses.map((clause) => (clause.type === 'onRaw' ? asEquality(clause) : clause))
    : clauses;
}

/** Makes the Knex value that a node stands for, new each time, or returns `DROPPED`. */
export function fill(this: Filler, node: Node): unknown {
  if (typeof node !== 'object' || node === null) return node;
  switch (node.kind) {
    case 'props':
      return fillProps(node, this);
    case 'clause': {
      const printed = printWritten(node.written, this, node.isLoose);
      return printed === undefined ? DROPPED : rawCondition(node.list, node.bool, this.fragment(printed));
    }
    case 'condition':
      return fillRawCondition(node, this);
    case 'list': {
      const items = node.items.map((item) => this.fill(item)).filter((item) => item !== DROPPED);
      return items.length === 0 && node.items.length > 0 ? DROPPED : items;
    }
    case 'query':
    case 'fixedQuery':
      return fillQuery(node, this);
    case 'group': {
      const statements = fillConditions(node.items, this);
      return statements.length === 0 && node.items.length > 0 ? DROPPED : replayConditions(statements);
    }
    case 'joinConditions':
      return fillJoinConditions(node, this);
    case 'raw':
      return assembleRaw(node.content, this.fill(node.bindings));
    case 'sql':
      return this.fragment(fillPieces(node.pieces, this));
    case 'scalar':
      return this.fragment(printScalar(node, this, printCondition));
    case 'score':
      return this.fragment(printScore(node, this));
    case 'value':
      return fillValue(node, this);
    case 'untypedComparison':
      return fillUntypedComparison(node, this);
    case 'rowCount':
      return picksAt(this.bySite, node.site)?.[0] ?? node.whenAbsent ?? DROPPED;
    case 'selectOption':
      return this.fragment(this.options.isNested ? ' ' : node.text);
    case 'chosen':
      return fillChosen(node, this);
    case 'switched':
      return this.fragment(printSwitched(node, this));
    case 'position':
      return this.fragment(printPosition(node, this));
    case 'period':
      return this.fragment(printPeriod(node, this));
    case 'array':
      return fillArray(node, this);
    case 'guarded':
      return this.usesAny(node.sites) ? this.fill(node.node) : DROPPED;
    case 'allOrNone':
      return fillAllOrNone(node, this);
    case 'known':
      return this.fill(node.node);
    case 'ownCondition':
      return this.request.leftOut?.written.includes(node) ? DROPPED : this.fill(node.node);
    case 'guardedWhere':
      guardWrite(node, this);
      return this.fragment('');
    case 'orderBy':
      return this.fragment(printOrderBy(node, this));
    case 'window':
      return this.fragment(printWindow(node, this));
    case 'constant':
      return node.value instanceof Fragment ? this.fragment(node.value.sql) : node.value;
    default:
      return unreachable(node);
  }
}
