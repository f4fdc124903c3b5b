// What a SELECT shows of its names, whether it is a builder or raw SQL.
import isNil from 'lodash/isNil.js';
import type { Switch } from '../../contract/site.js';
import { armsOf, clausesIn, isSubquery, type Clause, type Keyword } from '../../sql/clauses.js';
import {
  boundName,
  boundPart,
  partsOf,
  plainName,
  splitAlias,
  type Name,
  type QualifiedName,
} from '../../sql/names.js';
import {
  commonTablesIn,
  hasRollup,
  joinTypeIn,
  namesIn,
  nestedTablesIn,
  parseSelectList,
  tablesIn,
  type JoinedTable,
} from '../../sql/select.js';
import { inside, keyAt, splitAtCommas, unbracket } from '../../sql/tokens.js';
import type { Grouping } from '../internals/builder.js';
import { tokensOfClause, tokensOfConditions } from '../snapshot/conditions.js';
import {
  isRawSql,
  itemsOf,
  type ClauseSnapshot,
  type QuerySnapshot,
  type Snapshot,
  type StatementSnapshot,
} from '../snapshot/snapshot.js';
import { markerAt, soleQuery, tokensOf, type SqlToken, type SqlTokens } from '../snapshot/tokens.js';
import { statementsIn } from '../snapshot/walk.js';
import { is, type Binding } from '../tree/pieces.js';
import {
  outputOf,
  outputsIn,
  withinFlag,
  withSharedNames,
  type OutlineContext,
  type Output,
} from './outputs.js';

/** A table of FROM or of a join. With neither a `name` nor a `select`, nothing is known of its columns. */
export interface Table extends Omit<JoinedTable<Binding<Snapshot>>, 'table'> {
  readonly alias: Name | undefined;
  /** The names that `as t (a, b)` gives to its first columns. */
  readonly columns: readonly Name[];
  readonly name: QualifiedName | undefined;
  /** The schema that `withSchema` puts before its name. */
  readonly schema?: Name | undefined;
  readonly select: Outline | undefined;
  /** The function call or the VALUES that makes its rows, if it has neither a `name` nor a `select`. */
  readonly expression: SqlTokens | undefined;
  /** Set if a flag joins it. */
  readonly joinedIf?: Switch;
}

export interface Outline {
  /** The same object for each outline of one SELECT. */
  readonly id: object;
  /** Its WHERE or its HAVING, as it was written. It is empty if there is none. */
  conditionOf(clause: 'where' | 'having'): SqlTokens;
  /** Whether it has a LIMIT or an OFFSET whatever the request is. */
  readonly hasFixedLimit: boolean;
  readonly hasTop: boolean;
  /** Whether a join has USING or is NATURAL, so that a bare name may stand for the columns of two tables. */
  readonly mergesColumns: boolean;
  readonly hasOptionalClauses: boolean;
  /** Whether `withSchema` puts a schema before the names of its tables. */
  readonly hasSchema: boolean;
  readonly outputs: readonly Output[];
  /** What it groups by. */
  readonly groups: readonly Output[];
  readonly tables: readonly Table[];
  readonly ctes: readonly {
    readonly name: Name;
    readonly columns: readonly Name[];
    readonly select: Outline | undefined;
  }[];
  /** The SELECTs that are united with it. */
  readonly arms: readonly (Outline | undefined)[];
  /** Whether it selects anything itself, and is not only a union of others. */
  readonly isArm: boolean;
  readonly distinct: 'rows' | 'on' | undefined;
  readonly hasHaving: boolean;
  readonly hasRollup: boolean;
}

const ALL_COLUMNS: Output = { name: undefined, tokens: undefined, column: boundName('*'), isWindow: false };

const COMMA: SqlToken = { kind: 'symbol', before: '', text: ',', key: ',' };

/** The outline of what is a subquery and nothing else. */
export function outlineOfSubquery(tokens: SqlTokens, context: OutlineContext): Outline | undefined {
  const query = soleQuery(tokens);
  if (query) return outlineOfQuery(query, context);
  const bare = unbracket(tokens);
  return isSubquery(bare) && keyAt(bare, 0) !== 'values'
    ? outlineOfClauses(clausesIn(bare), context)
    : undefined;
}

function tableOf(
  { table: tokens, ...joined }: JoinedTable<Binding<Snapshot>>,
  context: OutlineContext,
): Table {
  // `as t (a, b)` renames the columns.
  const isRenamed =
    tokens.length > 2 &&
    keyAt(tokens, tokens.length - 1) === '(' &&
    partsOf(tokens.at(-2)) &&
    keyAt(tokens, tokens.length - 3) !== '.';
  const [source, alias] = splitAlias(isRenamed ? tokens.slice(0, -1) : tokens);
  const name = plainName(source);
  // `(a join b on …) t` has the columns of `select * from a join b on …`.
  const select = nestedTablesIn(source)
    ? outlineOfClauses([{ keyword: 'from', head: [], body: unbracket(source) }], context)
    : outlineOfSubquery(source, context);
  return {
    ...joined,
    alias: alias ?? name?.at(-1),
    columns: isRenamed ? namesIn(tokens.at(-1)) : [],
    name,
    select,
    expression: (name ?? select) ? undefined : source,
  };
}

const tablesOf = (tokens: SqlTokens, context: OutlineContext) =>
  tablesIn(tokens).map((table) => tableOf(table, context));

/** Knex puts the schema only before a table that is given as text. */
function tablesInSchema(source: Snapshot, schema: Snapshot, context: OutlineContext): Table[] {
  const own = typeof schema === 'string' && typeof source === 'string' ? boundPart(schema) : undefined;
  return tablesOf(tokensOf(source, context.dialect), context).map((table) => ({ ...table, schema: own }));
}

/** `joinRaw()` has its type and its conditions in its text. */
function tablesOfJoin(
  { table, schema, joinType, clauses }: ClauseSnapshot['props'],
  context: OutlineContext,
): Table[] {
  const tables = itemsOf(table).flatMap((source) => tablesInSchema(source, schema, context));
  if (joinType === 'raw') return tables;
  const conditions = itemsOf(clauses) as ClauseSnapshot[];
  const using = conditions.flatMap(({ props }) => (props.type === 'onUsing' ? itemsOf(props.column) : []));
  return tables.map((one) => ({
    ...one,
    join: joinTypeIn(String(joinType).split(' ')),
    on: conditions.length > 0 ? tokensOfConditions(conditions, context.dialect) : one.on,
    using: using.length > 0 ? using.map((column) => boundPart(String(column))) : one.using,
  }));
}

function joinedTablesIn(statements: readonly StatementSnapshot[], context: OutlineContext): Table[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'object')
      return statement.props.grouping === 'join' ? tablesOfJoin(statement.props, context) : [];
    const { marker } = statement;
    return joinedTablesIn(statement.statements, context).map((table) =>
      marker.is('flag') ? { ...table, joinedIf: withinFlag(table.joinedIf, marker) } : table,
    );
  });
}

const mergesColumns = ({ using }: Table) => using === 'natural' || using.length > 0;

function distinctOf(columns: readonly ClauseSnapshot[], { dialect }: OutlineContext): Outline['distinct'] {
  const [first] = itemsOf(columns[0]?.props.value);
  const written =
    isRawSql(first) && columns[0]?.props.type === undefined
      ? parseSelectList(tokensOf(first, dialect), dialect.grammar.lexicon).distinct
      : undefined;
  if (columns.some(({ props }) => props.distinctOn)) return 'on';
  return written ?? (columns.some(({ props }) => props.distinct) ? 'rows' : undefined);
}

/** `?` and `first ? rows only`, but not `5, ?` or `coalesce(?, 5)`. */
const isOnlyPlaceholders = (tokens: SqlTokens) =>
  tokens.some(markerAt) &&
  tokens.every((token) => markerAt(token) ?? (token.kind === 'word' || token.kind === 'symbol'));

const isFixedCount = (part: Snapshot) =>
  is(part, 'marker') ? part.marker.is('limit') && part.marker.mark.options.max !== undefined : !isNil(part);

const outlines = new WeakMap<QuerySnapshot['statements'], Outline>();

export function outlineOfQuery({ statements, single }: QuerySnapshot, context: OutlineContext): Outline {
  const known = outlines.get(statements);
  if (known) return known;
  const all = (grouping: Grouping) => statementsIn(statements, grouping).map(({ props }) => props);
  const tokens = (part: Snapshot) => tokensOf(part, context.dialect);
  const sources = [single.props.table, single.props.updateFrom, single.props.using];
  const tables = [
    ...sources.flatMap(itemsOf).flatMap((source) => tablesInSchema(source, single.props.schema, context)),
    ...joinedTablesIn(statements, context),
  ];
  const outputs = withSharedNames(outputsIn(statements, 'columns', context));
  const outline: Outline = {
    id: statements,
    conditionOf: (clause) => tokensOfClause(statements, clause, context.dialect),
    hasFixedLimit:
      isFixedCount(single.props.limit) || (single.props.offset !== 0 && isFixedCount(single.props.offset)),
    hasOptionalClauses: statements.some(({ kind }) => kind === 'optional'),
    hasSchema: [single.props, ...all('join')].some(({ schema }) => schema),
    hasTop: false,
    mergesColumns: tables.some(mergesColumns),
    outputs: outputs.length > 0 ? outputs : [ALL_COLUMNS],
    groups: outputsIn(statements, 'group', context),
    tables,
    ctes: all('with').map(({ alias, columnList, value }) => ({
      name: boundPart(String(alias)),
      columns: itemsOf(columnList).flatMap((column) => plainName(tokens(column)) ?? []),
      select: outlineOfSubquery(tokens(value), context),
    })),
    arms: all('union').map(({ value }) => outlineOfSubquery(tokens(value), context)),
    isArm: tables.length > 0 || outputs.length > 0,
    distinct: distinctOf(statementsIn(statements, 'columns'), context),
    hasHaving: all('having').length > 0,
    hasRollup: all('group').some(({ value }) => hasRollup(tokens(value))),
  };
  outlines.set(statements, outline);
  return outline;
}

/** The first arm of some raw SQL, with the others as its `arms`. */
export function outlineOfClauses(
  clauses: readonly Clause<Binding<Snapshot>>[],
  context: OutlineContext,
): Outline {
  const [own = [], ...others] = armsOf(clauses).filter((arm) => arm.length > 0);
  const bodies = (...keywords: (Keyword | '')[]) =>
    own.filter(({ keyword }) => keywords.includes(keyword)).map(({ body }) => body);
  const [opening = []] = bodies('', 'union');
  const [selected] = bodies('select');
  const { distinct, hasTop, items } = parseSelectList(selected ?? [], context.dialect.grammar.lexicon);
  // After the condition of one join comes the next join.
  const from = own.flatMap(({ keyword, head, body }) => {
    if (keyword === 'on') return [...head, ...body];
    return keyword === 'from' || keyword === 'update' ? [COMMA, ...body] : [];
  });
  // `table t` is short for `select * from t`.
  const tables = tablesOf(keyAt(opening, opening.length - 2) === 'table' ? opening.slice(-1) : from, context);
  const [grouped = []] = bodies('group');
  const bracketed =
    selected || !inside(opening.at(-1)) ? undefined : outlineOfSubquery(opening.slice(-1), context);
  return {
    id: selected?.[0] ?? {},
    conditionOf: (clause) => bodies(clause)[0] ?? [],
    hasFixedLimit: hasTop || !bodies('limit', 'offset', 'fetch').every(isOnlyPlaceholders),
    hasOptionalClauses: false,
    hasSchema: false,
    hasTop,
    mergesColumns: tables.some(mergesColumns),
    outputs: items.length > 0 ? items.map((item) => outputOf(item)) : [ALL_COLUMNS],
    groups: splitAtCommas(grouped)
      .filter((item) => item.length > 0)
      .map((item) => outputOf(item)),
    tables,
    ctes: commonTablesIn(opening).map(({ name, columns, body }) => ({
      name,
      columns,
      select: outlineOfSubquery(body, context),
    })),
    arms: [
      ...(bracketed ? [bracketed] : []),
      ...others.filter(([first]) => first?.keyword === 'union').map((arm) => outlineOfClauses(arm, context)),
    ],
    isArm: !bracketed,
    distinct,
    hasHaving: bodies('having').length > 0,
    hasRollup: hasRollup(grouped),
  };
}
