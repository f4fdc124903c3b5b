import { is, itemsOf } from '../../node-tools.js';
import type { Node, Piece, QueryNode } from '../../nodes.js';
import { statementsIn } from '../../snapshot/walk.js';
import { expressionOf, isNumericAggregate, outputsOf } from './outputs.js';
import type { Output } from './outputs.js';
import { lastSegment, plainName, soleQuery } from './raw-text.js';

/** What a column is, followed back through subqueries and CTEs. */
export interface Origin {
  readonly computed: boolean;
  readonly numeric: boolean;
}

/** Gives the origin of one of a table's columns, or `undefined` if nothing special is known of it. */
type ColumnLookup = (column: string) => Origin | undefined;

interface Source {
  readonly name: string | undefined;
  readonly table: string | undefined;
  readonly lookUp: ColumnLookup;
}

const STORED: Origin = { computed: false, numeric: false };
const COMPUTED: Origin = { computed: true, numeric: false };
const TABLE: ColumnLookup = () => undefined;
const OPAQUE: ColumnLookup = () => COMPUTED;

/** `wrapIdentifier` may turn `totalSales` into the `total_sales` that raw SQL wrote. */
const loosely = (name: string) => name.replaceAll('_', '').toLowerCase();

/** The names that one query can see. */
export class Scope {
  readonly outputs: readonly Output[];
  readonly sources: readonly Source[];
  readonly isUnion: boolean;
  readonly isGrouped: boolean;
  private readonly ctes = new Map<string, ColumnLookup>();

  constructor(
    readonly query: QueryNode,
    private readonly parent: Scope | undefined,
  ) {
    const { statements, single } = query;
    this.outputs = outputsOf(query);
    this.isUnion = statementsIn(statements, 'union').length > 0;
    this.isGrouped = statementsIn(statements, 'group').length > 0;
    for (const { props } of statementsIn(statements, 'with')) {
      this.ctes.set(props.alias as string, this.cte(props.value, itemsOf(props.columnList)));
    }
    const joined = statementsIn(statements, 'join').map(({ props }) => props.table);
    const tables = [single.props.table, single.props.updateFrom, single.props.using, ...joined];
    this.sources = tables.flatMap(itemsOf).flatMap((table) => this.sourcesOf(table));
  }

  output(name: string): Output | undefined {
    return this.outputs.findLast((output) => output.name === name);
  }

  /** The origin of a column of FROM or a join. */
  column(name: string): Origin {
    const column = lastSegment(name);
    const table = column === name ? undefined : lastSegment(name.slice(0, -column.length - 1));
    const sources = this.sources.filter((source) => table === undefined || (source.name ?? table) === table);
    const origins = sources.flatMap(({ lookUp }) => lookUp(column) ?? []);
    if (origins.length > 0) return origins.find(({ numeric }) => numeric) ?? origins[0]!;
    return table !== undefined && sources.length === 0 ? (this.parent?.column(name) ?? STORED) : STORED;
  }

  originOf(pieces: readonly Piece[] | undefined): Origin {
    const name = pieces && plainName(pieces);
    return name ? this.column(name) : { computed: true, numeric: isNumericAggregate(pieces ?? []) };
  }

  /** The origin of one of this query's own result columns. */
  result(name: string): Origin | undefined {
    const position = this.outputs.findLastIndex((output) => loosely(output.name ?? '') === loosely(name));
    if (!this.isUnion)
      return position === -1 ? this.underStars(name) : this.originOf(this.outputs[position]!.pieces);
    const arms = this.arms();
    const [first] = arms;
    const at = first?.outputs.findIndex((output) => output.name === name) ?? -1;
    if (at !== -1) return this.resultAt(at);
    return !first || first.outputs.some(({ column }) => column?.endsWith('*')) ? COMPUTED : undefined;
  }

  private arms(): (Scope | undefined)[] {
    const others = statementsIn(this.query.statements, 'union').map(({ props: { value } }) =>
      is(value, 'query') ? new Scope(value, this) : undefined,
    );
    const hasOwnArm = this.sources.length > 0 || statementsIn(this.query.statements, 'columns').length > 0;
    return hasOwnArm ? [this, ...others] : others;
  }

  private resultAt(position: number): Origin {
    const origins = this.arms().map((arm) => arm?.originOf(arm.outputs[position]?.pieces) ?? COMPUTED);
    return {
      computed: origins.some(({ computed }) => computed),
      numeric: origins.every(({ numeric }) => numeric),
    };
  }

  private underStars(name: string): Origin | undefined {
    const stars = this.outputs.filter(({ column }) => column?.endsWith('*'));
    return stars
      .map(({ column }) => this.column(column!.slice(0, -1) + name))
      .find(({ computed }) => computed);
  }

  private cte(body: Node, columns: readonly Node[]): ColumnLookup {
    if (!is(body, 'query')) return OPAQUE;
    let isBeingRead = false;
    return (name) => {
      // A recursive CTE asks about itself.
      if (isBeingRead) return COMPUTED;
      isBeingRead = true;
      const scope = new Scope(body, this);
      const position = columns.indexOf(name);
      const origin =
        columns.length === 0 ? scope.result(name) : position === -1 ? undefined : scope.resultAt(position);
      isBeingRead = false;
      return origin;
    };
  }

  private named(table: string): ColumnLookup {
    return this.ctes.get(table) ?? this.parent?.named(table) ?? TABLE;
  }

  private sourcesOf(node: Node, given?: string): Source[] {
    if (is(node, 'props'))
      return Object.entries(node.props).flatMap(([alias, item]) => this.sourcesOf(item, alias));
    const [pieces, own] = expressionOf(node);
    const table = plainName(pieces);
    const name = given ?? own ?? (table && lastSegment(table));
    if (table) return [{ name, table, lookUp: (column) => this.named(table)(column) }];
    const query = soleQuery(pieces);
    if (is(query, 'query'))
      return [{ name, table, lookUp: (column) => new Scope(query, this).result(column) }];
    // Raw SQL that selects nothing itself, such as most raw joins, brings only stored columns.
    const isPlainJoin =
      is(node, 'raw') &&
      /\bjoin\s+[^\s(?]+\s/i.test(node.content.sql) &&
      !/\bselect\b/i.test(node.content.sql);
    if (!isPlainJoin) return [{ name, table, lookUp: OPAQUE }];
    const joined = [...node.content.sql.matchAll(/\bjoin\s+["`]?(\w+)/gi)].map(([, word]) => word!);
    return joined.map((word) => ({
      name: undefined,
      table: word,
      lookUp: (column) => this.named(word)(column),
    }));
  }
}
