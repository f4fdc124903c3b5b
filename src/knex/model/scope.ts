import type { Site } from '../../contract/site.js';
import { defaultNameOf, isAggregate } from '../../sql/expressions.js';
import { unqualified, type Name } from '../../sql/names.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import type { Naming } from './naming.js';
import { outlineOfSubquery, type Outline, type Table } from './outline.js';
import type { OutlineContext, Output } from './outputs.js';
import { rowConditionsOf } from './written-conditions.js';

type Cte = Outline['ctes'][number];

/** A table of FROM or of a join, with what its name means there. */
export interface FromTable extends Table {
  /** The SELECT of a derived table or a CTE. */
  readonly scope: Scope | undefined;
  /** The names that its alias or its CTE gives to its first columns. */
  readonly columns: readonly Name[];
  /** Whether it is a table or a view of the database, and the query does not rename its columns. */
  readonly isStored: boolean;
  /** Whether it is the CTE that this SELECT is a part of, and so has the rows of the step before. */
  readonly isRecursive: boolean;
}

/** The names that one query can see. */
export class Scope {
  readonly outputs: readonly Output[];
  readonly isUnion: boolean;
  readonly isGrouped: boolean;
  /** Whether its ORDER BY sees only the result columns. */
  readonly sortsResults: boolean;
  private readonly naming: Naming;
  private knownTables: readonly FromTable[] | undefined;
  private knownArms: readonly (Scope | undefined)[] | undefined;

  /** `openCtes` are those that it stands in. A recursive CTE is not looked into again, so every walk comes to an end. */
  constructor(
    readonly outline: Outline,
    readonly parent: Scope | undefined,
    readonly context: OutlineContext & { readonly naming: Naming },
    private readonly openCtes: readonly Cte[] = parent?.openCtes ?? [],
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

  /** The outputs that name the results: in a union, the first arm. */
  get results(): readonly Output[] | undefined {
    return this.arms[0]?.outputs;
  }

  /** Each use of a CTE has a scope of its own, as it has rows of its own. */
  get tables(): readonly FromTable[] {
    return (this.knownTables ??= this.outline.tables.map((table) => {
      const [owner, cte] = this.findCte(unqualified(table.name)) ?? [];
      const isClosed = cte?.select && !this.openCtes.includes(cte);
      const ofCte = isClosed
        ? new Scope(cte.select, owner, this.context, [...this.openCtes, cte])
        : undefined;
      const scope = table.select ? this.inner(table.select) : ofCte;
      const columns = [...table.columns, ...(cte?.columns.slice(table.columns.length) ?? [])];
      const isStored = !!table.name && !cte && columns.length === 0;
      return { ...table, scope, columns, isStored, isRecursive: !!cte?.select && !isClosed };
    }));
  }

  /** The tables that a column with this qualifier may be of. */
  tablesNamed(qualifier: Name | undefined): FromTable[] {
    return this.tables.filter(({ alias }) => !qualifier || !alias || this.naming.same(alias, qualifier));
  }

  /** The SELECTs of a union, also of the unions among them, or else itself. Nothing is known of one that is `undefined`. */
  get arms(): readonly (Scope | undefined)[] {
    const { arms, isArm } = this.outline;
    return (this.knownArms ??= [
      ...(isArm || arms.length === 0 ? [this] : []),
      ...arms.flatMap((arm) => (arm ? this.inner(arm).arms : [undefined])),
    ]);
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

  /** The scope of a SELECT that stands in this one. */
  inner(outline: Outline): Scope {
    return new Scope(outline, this, this.context);
  }

  private findCte(name: Name | undefined): [owner: Scope, cte: Cte] | undefined {
    const cte = this.outline.ctes.find((one) => this.naming.same(one.name, name));
    return cte ? [this, cte] : this.parent?.findCte(name);
  }
}

/** Whether a placeholder stands in this SELECT itself, and not in a subquery. */
export const isSiteOf = ({ query }: Site, { outline }: Scope) =>
  query instanceof Scope && query.outline.id === outline.id;

/** Whether an outer join may put NULLs in the place of a table's row. */
export function isOuterJoined(table: FromTable, { tables }: Scope): boolean {
  const later = tables.slice(tables.indexOf(table) + 1);
  return (
    table.join === 'left' ||
    table.join === 'full' ||
    later.some(({ join }) => join === 'right' || join === 'full')
  );
}

/** Whether it is a derived table or a CTE that reads no table. */
export const selectsWithoutFrom = ({ scope }: FromTable) =>
  scope?.arms.every((arm) => arm?.tables.length === 0) ?? false;

function subqueriesIn(tokens: SqlTokens, context: OutlineContext): Outline[] {
  return tokens.flatMap(
    (token) =>
      outlineOfSubquery([token], context) ??
      (token.kind === 'brackets' ? subqueriesIn(token.tokens, context) : []),
  );
}

/** The subqueries in a SELECT's result columns and conditions. */
export const subqueriesOf = ({ outline, context }: Scope): Outline[] =>
  [
    ...outline.outputs.map(({ tokens = [] }) => tokens),
    ...rowConditionsOf(outline),
    outline.conditionOf('having'),
  ].flatMap((tokens) => subqueriesIn(tokens, context));
