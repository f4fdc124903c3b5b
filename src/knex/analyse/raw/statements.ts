// Whole statements in raw SQL: each has its own names, and its ORDER BY and a write's WHERE have rules of their own.
import type { Marker } from '../../../placeholders/marker.js';
import { asCondition } from '../../../sql/boolean.js';
import {
  armsOf,
  clausesIn,
  holdsWrite,
  isSubquery,
  type Clause,
  type Keyword,
} from '../../../sql/clauses.js';
import { rolesOf } from '../../../sql/roles.js';
import type { Position } from '../../../sql/surroundings.js';
import { wordsOf } from '../../../sql/tokens.js';
import type { ListName } from '../../building/statements.js';
import type { AnalysedClause } from '../../model/layout.js';
import { outlineOfClauses } from '../../model/outline.js';
import { Scope } from '../../model/scope.js';
import type { RawSnapshot, Snapshot } from '../../snapshot/snapshot.js';
import { markerAt, tokeniseRaw, type SqlTokens } from '../../snapshot/tokens.js';
import { list, sqlNode } from '../../tree/node-tools.js';
import type { GuardedWhere, Piece, RawNode } from '../../tree/nodes.js';
import { argument, is, type Binding } from '../../tree/pieces.js';
import { holdsSorts, OrderByAnalyser } from '../clauses/order-by.js';
import { groupByPositions } from '../clauses/repeated-values.js';
import { LOSES_WHERE } from '../clauses/requirements.js';
import { withinCombination } from '../conditions/implied-having.js';
import { withSites, type Context } from '../context.js';
import { resolvePart } from '../names/columns.js';
import { maySeeAggregates, subjectOf } from '../names/subjects.js';
import { holdsMarker, refuseUnused } from './conditions.js';
import { analyseExpressions, analyseText } from './expressions.js';

export type RawClause = Clause<Binding<Snapshot>>;

const STATEMENTS: readonly (Keyword | '')[] = ['select', 'union', 'update', 'delete'];
const ROWS_OF_FRAME = wordsOf('rows range groups separator');

function markersOf(clauses: readonly RawClause[], ...keywords: (Keyword | '')[]): Set<Marker> {
  const bodies = clauses.filter(({ keyword }) => keywords.includes(keyword)).flatMap(({ body }) => body);
  const own = (tokens: SqlTokens): Marker[] =>
    isSubquery(tokens)
      ? []
      : tokens.flatMap((token) => (token.kind === 'brackets' ? own(token.tokens) : (markerAt(token) ?? [])));
  return new Set(own(bodies).flatMap(withinCombination));
}

function analyseOrderBy(
  { head, body }: RawClause,
  context: Context,
  needsOne: boolean,
  key: readonly string[],
): Piece[] {
  const end = body.findIndex(
    (token, at) => at > 0 && ROWS_OF_FRAME.has(token.key) && rolesOf(body)[at] === 'trailer',
  );
  const ordering = new OrderByAnalyser(key.length > 0);
  ordering.addTerms(end === -1 ? body : body.slice(0, end), context, []);
  const { needsOrder, noOrder } = context.dialect.sorting;
  const whenEmpty = (needsOne || end !== -1) && needsOrder ? noOrder : undefined;
  const rest = end === -1 ? [] : analyseText(body.slice(end), context, analyseTokens);
  const keyColumns = key.map((name) => resolvePart(name, context).column);
  return [
    head[0]?.before ?? '',
    argument({ kind: 'orderBy', ordering: ordering.finish(keyColumns), whenEmpty }),
    ...rest,
  ];
}

const conditionsAmong = (pieces: readonly Piece[]) =>
  pieces.flatMap((piece) => (typeof piece !== 'string' && is(piece.node, 'condition') ? piece.node : []));

/** Conditions on aggregates are taken apart even with no placeholder among them, as some queries go without them. */
function analyseConditions(body: SqlTokens, clause: ListName, context: Context): Piece[] {
  const isTakenApart =
    context.clause === clause &&
    maySeeAggregates(context) &&
    asCondition(body) !== undefined &&
    (clause === 'having' || subjectOf(body, context) === 'aggregate');
  const pieces = analyseExpressions(body, context, analyseTokens, undefined, isTakenApart);
  if (context.clause === clause)
    for (const node of conditionsAmong(pieces))
      context.conditionLists.push({ scope: context.scope, clause, node });
  return pieces;
}

/** The WHERE of an UPDATE or a DELETE, which must not come to hold for every row. */
function analyseGuardedWhere(body: SqlTokens, context: Context): Piece[] {
  const [pieces, sites] = withSites(context, () =>
    analyseExpressions(body, context, analyseTokens, undefined, true),
  );
  if (sites.length === 0) return pieces;
  const [where] = conditionsAmong(pieces);
  const guarded: GuardedWhere = { kind: 'guardedWhere', where, requirement: { sites, reason: LOSES_WHERE } };
  return [argument(guarded), ...pieces];
}

function enterArm(arm: readonly RawClause[], scope: Scope, outer: Context): Context {
  const [filtersRows, filtersGroups] = [markersOf(arm, 'where', 'on'), markersOf(arm, 'having')];
  return { ...outer, scope, outerClause: outer.outerClause ?? outer.clause, filtersRows, filtersGroups };
}

/** Analyses each clause of some statements, or of a part of one such as a window's `partition by a order by ?`. */
export function analyseClauses(
  clauses: readonly RawClause[],
  outer: Context,
  position?: Position,
  key: readonly string[] = [],
): AnalysedClause[] {
  const isStatement = clauses.some(({ keyword }) => STATEMENTS.includes(keyword));
  const whole = isStatement ? new Scope(outlineOfClauses(clauses, outer), outer.scope, outer) : undefined;
  return armsOf(clauses).flatMap((arm, _index, arms) => {
    // An arm sees the CTEs of the whole statement, and none of the other arms' names.
    const own = whole && (arms.length === 1 ? whole : new Scope(outlineOfClauses(arm, outer), whole, outer));
    const base = own ? enterArm(arm, own, outer) : outer;
    const changesRows = arm.some(({ keyword }) => keyword === 'update' || keyword === 'delete');
    return arm.map((clause, at): AnalysedClause => {
      const { keyword, head, body } = clause;
      const context = whole ? { ...base, clause: keyword || outer.clause } : base;
      if (keyword === 'order' && (holdsSorts(body) || (whole && !position))) {
        const scope = whole && arm[0]?.keyword === 'union' ? whole : context.scope;
        const outerClause = context.outerClause ?? context.clause;
        const sorting: Context = { ...context, scope, clause: whole ? 'order' : 'window', outerClause };
        const needsOne = !whole || arm[at + 1]?.keyword === 'offset';
        return { keyword, pieces: analyseOrderBy(clause, sorting, needsOne, key) };
      }
      if (keyword === 'where' || keyword === 'having' || keyword === 'on') {
        const isGuarded = keyword === 'where' && changesRows && holdsMarker(body);
        const condition = isGuarded
          ? analyseGuardedWhere(body, context)
          : analyseConditions(body, keyword, context);
        return { keyword, condition, pieces: [...analyseText(head, context, analyseTokens), ...condition] };
      }
      const items = keyword === 'group' ? groupByPositions(body, context) : body;
      const analysed = analyseExpressions(items, context, analyseTokens, keyword ? undefined : position);
      return { keyword, pieces: [...analyseText(head, context, analyseTokens), ...analysed] };
    });
  });
}

export function analyseTokens(tokens: SqlTokens, context: Context, position?: Position): Piece[] {
  if (!holdsMarker(tokens)) return analyseText(tokens, context, analyseTokens);
  return analyseClauses(clausesIn(tokens), context, position ?? { tokens: [], at: 0 }).flatMap(
    ({ pieces }) => pieces,
  );
}

/** It stays a real `Raw`, as Knex tests for one in places, and holds the rest as its only binding. */
export function rawNodeOf({ content }: RawSnapshot, pieces: readonly Piece[]): RawNode {
  return {
    kind: 'raw',
    content: { ...content, sql: '?', before: undefined, after: undefined },
    bindings: list([sqlNode(...pieces)]),
  };
}

/** Tokenises raw SQL. If any statement in it writes, all its placeholders are a write's. */
export function openRaw(raw: RawSnapshot, outer: Context) {
  const { tokens, after } = tokeniseRaw(raw, outer.dialect);
  refuseUnused(raw, tokens);
  const writes = holdsWrite(tokens);
  return { tokens, after, writes, context: { ...outer, writes: outer.writes || writes } };
}

export function analyseRaw(raw: RawSnapshot, outer: Context): RawNode {
  const { tokens, after, context } = openRaw(raw, outer);
  return rawNodeOf(raw, [...analyseTokens(tokens, context), after]);
}
