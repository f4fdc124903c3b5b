import uniqWith from 'lodash/uniqWith.js';
import type { Site } from '../../contract/site.js';
import { defaultNameOf, isAggregate } from '../../sql/expressions.js';
import { columnsIn, isStar, plainName, type Name, type QualifiedName } from '../../sql/names.js';
import type { ColumnSource, Origin } from '../dialects/parts/values.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import type { Naming } from './naming.js';
import { COMPUTED, originOfExpression, originOfUnion, STORED } from './origins.js';
import { outlineOfSubquery, type Outline, type Table } from './outline.js';
import type { OutlineContext, Output } from './outputs.js';

/** Returns the origin of one of a table's columns, or `undefined` if nothing special is known of it. */
type ColumnLookup = (column: Name) => Origin | undefined;

/** In a chain of CTEs, many paths lead to one expression. */
const knownOrigins = new WeakMap<SqlTokens, Origin>();

/** The names that one query can see. */
export class Scope {
  readonly outputs: readonly Output[];
  readonly isUnion: boolean;
  readonly isGrouped: boolean;
  /** Whether its ORDER BY sees only the result columns. */
  readonly sortsResults: boolean;
  private readonly naming: Naming;
  /** The CTEs that are being looked into, as a recursive one asks about itself. */
  private readonly open = new Set<unknown>();

  constructor(
    readonly outline: Outline,
    private readonly parent: Scope | undefined,
    readonly context: OutlineContext & { readonly naming: Naming },
  ) {
    this.outputs = outline.outputs;
    this.isUnion = outline.arms.length > 0;
    this.isGrouped = outline.groups.length > 0;
    this.sortsResults = this.isUnion || (outline.hasRollup && !context.dialect.sorting.sortsRollup);
    this.naming = context.naming;
  }

  output(name: Name | undefined): Output | undefined {
    if (!name) return undefined;
    return (
      this.outputs.findLast((output) => output.name?.text === name.text) ??
      this.outputs.findLast((output) => this.naming.same(output.name, name)) ??
      this.outline.groups.find((group) => group.shownIf?.option === name.text)
    );
  }

  /** What a result column is called, also where the database has named it. Only ORDER BY and outer queries see such a name. */
  resultNameOf({ name, tokens, column }: Output): Name | undefined {
    const isNamed = tokens && !column && this.context.dialect.grammar.namesExpressions;
    return name ?? (isNamed ? defaultNameOf(tokens) : undefined);
  }

  /** The result columns of one name. */
  resultsNamed(name: Name): Output[] {
    return (this.results ?? this.outputs).filter((output) =>
      this.naming.same(this.resultNameOf(output), name),
    );
  }

  /** The origin of a column of FROM or a join. */
  column(name: QualifiedName): Origin {
    const [qualifier, own] = [name.at(-2), name.at(-1)];
    const tables = this.outline.tables.filter(
      ({ alias }) => !qualifier || !alias || this.naming.same(alias, qualifier),
    );
    const origins = tables.flatMap((table) => (own && this.lookupIn(table)(own)) ?? []);
    const origin =
      origins.find(({ numeric }) => numeric) ??
      origins.find(({ computed, onlyIf }) => computed || onlyIf) ??
      origins[0];
    // Under the `*` of one table among several, the column is only a guess.
    if (origin) return tables.length === 1 ? origin : { ...origin, source: undefined };
    if (qualifier && tables.length === 0) return this.parent?.column(name) ?? STORED;
    return { ...STORED, source: own && this.sourceOf(own, tables) };
  }

  /** Returns `undefined` unless the tables can be named again in a subquery, and the column found among them there. */
  private sourceOf(column: Name, tables: readonly Table[]): ColumnSource | undefined {
    const { mergesColumns, hasOptionalClauses, hasSchema } = this.outline;
    const names = tables.flatMap(({ name }) => (name && !this.findCte(name) ? [name] : []));
    const mayBeAmbiguous = tables.length > 1 && (mergesColumns || hasOptionalClauses);
    if (names.length === 0 || names.length < tables.length || hasSchema || mayBeAmbiguous) return undefined;
    return {
      column: this.naming.reference([column]),
      tables: uniqWith(names, (a, b) => a.length === b.length && this.naming.sameColumn(a, b)).map((name) =>
        this.naming.reference(name),
      ),
    };
  }

  /** An expression is computed; a name is whatever it names, followed back through subqueries and CTEs. */
  originOf(tokens: SqlTokens | undefined): Origin {
    if (!tokens) return COMPUTED;
    const name = plainName(tokens);
    if (name) return this.column(name);
    const origin = knownOrigins.get(tokens) ?? this.findOrigin(tokens);
    knownOrigins.set(tokens, origin);
    return origin;
  }

  private findOrigin(tokens: SqlTokens): Origin {
    const own = originOfExpression(tokens, this.columnsOf(tokens), this.context.dialect);
    const subquery = outlineOfSubquery(tokens, this.context);
    return subquery?.outputs.length === 1
      ? { ...this.inner(subquery).resultAt(0), computed: true, volatility: own.volatility }
      : own;
  }

  /** The origins of the columns in an expression. */
  columnsOf(tokens: SqlTokens): Origin[] {
    return columnsIn(tokens).map((name) => this.column(name));
  }

  /** The origin of one of this query's own result columns. */
  result(name: Name): Origin | undefined {
    if (!this.isUnion) {
      const output = this.output(name) ?? this.resultsNamed(name).at(-1);
      if (!output) return this.underStars(name);
      const origin = output.isWindow
        ? { ...this.originOf(output.tokens), isAggregate: true }
        : this.originOf(output.tokens);
      const isRepeated = this.outputs.some((other) => other !== output && this.naming.same(other.name, name));
      return output.shownIf && !isRepeated && !this.underStars(name, true)
        ? { ...origin, onlyIf: output.shownIf }
        : origin;
    }
    const [first] = this.arms();
    const at = first?.outputs.findIndex((output) => this.naming.same(output.name, name)) ?? -1;
    if (at !== -1) return this.resultAt(at);
    return !first || first.outputs.some(({ column }) => isStar(column)) ? COMPUTED : undefined;
  }

  /** The outputs that name the results: in a union, the first arm. */
  get results(): readonly Output[] | undefined {
    const [first] = this.arms();
    return first === this ? this.outputs : first?.results;
  }

  /** The derived tables and CTEs of its FROM and joins that a qualifier may mean, with the names that a CTE has for its columns. */
  derivedTables(qualifier: Name | undefined): { scope: Scope; columns: readonly Name[] }[] {
    return this.outline.tables.flatMap(({ alias, name, select }) => {
      if (qualifier && !this.naming.same(alias, qualifier)) return [];
      const cte = name && this.findCte(name);
      const outline = select ?? cte?.select;
      return outline ? [{ scope: this.inner(outline), columns: cte?.columns ?? [] }] : [];
    });
  }

  /** Whether it groups, aggregates or is DISTINCT. */
  get isSummary(): boolean {
    const { hasHaving, distinct } = this.outline;
    return (
      this.isGrouped ||
      hasHaving ||
      !!distinct ||
      (this.results ?? this.outputs).some(({ tokens }) => isAggregate(tokens))
    );
  }

  private findCte(name: QualifiedName): Outline['ctes'][number] | undefined {
    return (
      this.outline.ctes.find((one) => this.naming.sameColumn([one.name], name)) ?? this.parent?.findCte(name)
    );
  }

  private inner(outline: Outline): Scope {
    return new Scope(outline, this, this.context);
  }

  /** The SELECTs of a union, or else itself. Nothing is known of one that is `undefined`. */
  arms(): (Scope | undefined)[] {
    const others = this.outline.arms.map((arm) => arm && this.inner(arm));
    return this.outline.isArm || others.length === 0 ? [this, ...others] : others;
  }

  private resultAt(position: number): Origin {
    return originOfUnion(this.arms().map((arm) => arm?.originOf(arm.outputs[position]?.tokens) ?? COMPUTED));
  }

  /** With `isAny`, even a column of which nothing special is known. */
  private underStars(name: Name, isAny = false): Origin | undefined {
    const stars = this.outputs.filter(({ column }) => isStar(column));
    const origins = stars.map(({ column = [] }) => this.column([...column.slice(0, -1), name]));
    const special = origins.find(({ computed, onlyIf }) => isAny || computed || onlyIf);
    return special ?? (origins.length === 1 ? origins[0] : undefined);
  }

  private lookupIn({ name, select }: Table): ColumnLookup {
    if (select) return (column) => this.inner(select).result(column);
    return name ? this.named(name) : () => COMPUTED;
  }

  private named(table: QualifiedName): ColumnLookup {
    const cte =
      table.length === 1 ? this.outline.ctes.find(({ name }) => this.naming.same(name, table[0])) : undefined;
    if (!cte) return this.parent?.named(table) ?? (() => undefined);
    return (column) => {
      if (!cte.select || this.open.has(cte)) return COMPUTED;
      this.open.add(cte);
      const scope = this.inner(cte.select);
      const position = cte.columns.findIndex((name) => this.naming.same(name, column));
      const renamed = position === -1 ? undefined : scope.resultAt(position);
      const origin = cte.columns.length === 0 ? scope.result(column) : renamed;
      this.open.delete(cte);
      return origin;
    };
  }
}

/** Whether a placeholder stands in this SELECT itself, and not in a subquery. */
export const isSiteOf = ({ query }: Site, { outline }: Scope) =>
  query instanceof Scope && query.outline.id === outline.id;
