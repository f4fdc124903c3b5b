import uniq from 'lodash/uniq.js';
import type { DeclaredField } from '../../../contract/site.js';
import { append, type NonEmpty } from '../../../non-empty.js';
import { isStar, type Name } from '../../../sql/names.js';
import { armsWithin, outputsOf, outputsOfTable, resultsNamed, sourcesOf } from '../../model/lineage.js';
import { isSiteOf, Scope, type FromTable } from '../../model/scope.js';
import { comparedAt, placedFieldsOf, type PlacedField } from '../../model/time-filters.js';
import { boundsIn, markersIn, withoutTimeCasts } from '../../model/written-conditions.js';
import type { SqlTokens } from '../../snapshot/tokens.js';
import { appliedOperandsOf } from '../chosen-options.js';
import { ResultSet } from '../result-set.js';
import { isConstant, type Formula } from './formula.js';
import { Formulas } from './formulas.js';
import { groupKeysOf } from './row-keys.js';
import { formulaOfArms } from './union-formulas.js';

/** A result column. */
export interface ReportColumn {
  /** An expression with no alias has one only where the database's way to name it is known. */
  readonly name: Name | undefined;
  readonly hasAlias: boolean;
  readonly formula: Formula;
  /** Whether only the database's answer shows if it is there, or what it is called. */
  readonly isUncertain: boolean;
}

/** One WHERE, or the ON or USING of one join. */
export interface RowFilter {
  readonly scope: Scope;
  /** The table that it joins. */
  readonly table: FromTable | undefined;
  /** The conditions that AND joins. */
  readonly conditions: readonly Formula[];
  readonly equalities: readonly (readonly [Formula, Formula])[];
}

/** A field of a request that bounds a formula. */
export interface FieldOnFormula extends PlacedField {
  readonly formula: Formula;
}

/** One request's query as formulas: its result columns, what makes a row unique, and what its conditions say. */
export class QueryShape {
  readonly formulas: Formulas;
  /** Each SELECT that its rows come from. */
  readonly arms: readonly Scope[];
  /** The SELECTs that the result rows pass through, from those that group them outwards. */
  readonly outerArms: readonly Scope[];
  /** Those of `outerArms` that do not group. */
  readonly ungroupedArms: readonly Scope[];
  /** What the others group by. */
  readonly keys: readonly Formula[];
  readonly fields: readonly FieldOnFormula[];
  /** Those of `fields` that pick the rows of the range which `compare()` moves. */
  readonly rangeFields: readonly FieldOnFormula[];
  readonly filters: readonly RowFilter[];
  readonly columns: readonly ReportColumn[];
  private readonly starCount: number;
  private readonly equals = new Map<Formula, NonEmpty<Formula>>();

  constructor(
    readonly rows: ResultSet,
    movedFields: readonly DeclaredField[],
  ) {
    const { scope } = rows.layout;
    const formulas = (this.formulas = new Formulas(rows, movedFields));
    this.arms = armsWithin(scope);
    // Inner SELECTs come first, as the columns that they mention show what their `*` brings.
    const innerFirst = this.arms.toReversed();
    this.fields = innerFirst.flatMap((arm) => this.fieldsOf(arm));
    this.rangeFields = this.fields.filter(
      ({ place, field }) => place.picksRows && movedFields.includes(field),
    );
    this.filters = innerFirst.flatMap((arm) =>
      [undefined, ...arm.tables].map((table) => this.filterOf(arm, table)),
    );
    for (const pair of this.filters.flatMap(({ equalities }) => equalities))
      if (!pair.some(isConstant)) pair.forEach((one, i) => append(this.equals, one, pair[i === 0 ? 1 : 0]));
    const keysByArm = new Map(innerFirst.map((arm) => [arm, groupKeysOf(arm, formulas)]));
    this.outerArms = armsWithin(scope, (arm) => !keysByArm.get(arm));
    this.ungroupedArms = this.outerArms.filter((arm) => !keysByArm.get(arm));
    this.keys = uniq(this.outerArms.flatMap((arm) => keysByArm.get(arm) ?? []));

    const [first = scope] = scope.arms;
    const outputs = outputsOf(first, formulas.isShown);
    this.starCount = outputs.filter(({ column }) => isStar(column)).length;
    const written = outputs
      .filter(({ column }) => !isStar(column))
      .map((output) => {
        const name = first.resultNameOf(output);
        const formula = (scope.isUnion && name && this.resultNamed(name)) || formulas.ofOutput(first, output);
        const hasAlias = output.name !== undefined;
        return {
          name,
          hasAlias,
          formula,
          isUncertain: !hasAlias || (!!output.conditional && !output.shownIf),
        };
      });
    this.columns = [...written, ...(this.hasStar ? this.joinedColumnsUnderStar(written) : [])];
  }

  /** Whether a `*` brings columns whose names are not known. */
  get hasStar(): boolean {
    return this.starCount > 0;
  }

  /** Also finds a column that a `*` brings. */
  resultNamed(name: Name): Formula | undefined {
    const { scope } = this.rows.layout;
    const candidates = resultsNamed(scope, name, this.formulas.isShown);
    const [arms] = candidates.slice(-1);
    // With several `*`s, the SELECT's tables are asked which has it.
    if (candidates.length > 1 && arms?.[0]?.isUnderStar) return this.formulas.ofColumn(scope, [name]);
    return arms && formulaOfArms(arms, name, this.formulas);
  }

  /** Whether a formula is a result column. If a `*` brings the columns of several tables, one may hide another of its name. */
  selects(formula: Formula): boolean {
    if (this.columns.some((column) => column.formula === formula)) return true;
    const name = formula.kind === 'stored' ? formula.name.at(-1) : undefined;
    return this.starCount === 1 && !!name && this.resultNamed(name) === formula;
  }

  /** The formulas that the query's conditions set equal to some others, and those others. */
  withEquals(formulas: readonly Formula[]): Set<Formula> {
    const all = new Set(formulas);
    for (const formula of all) this.equals.get(formula)?.forEach((one) => all.add(one));
    return all;
  }

  /** Of the columns that a `*` brings from a table, those that a join mentions are known by name. */
  private joinedColumnsUnderStar(written: readonly ReportColumn[]): ReportColumn[] {
    const { naming } = this.rows.template;
    return uniq(this.filters.flatMap(({ equalities }) => equalities.flat())).flatMap((formula) => {
      const name = formula.kind === 'stored' ? formula.name.at(-1) : undefined;
      const isResult =
        name && !written.some((one) => naming.same(one.name, name)) && this.resultNamed(name) === formula;
      return isResult ? { name, hasAlias: true, formula, isUncertain: true } : [];
    });
  }

  private fieldsOf(arm: Scope): FieldOnFormula[] {
    return placedFieldsOf(this.rows.template)
      .filter(({ place, field }) => isSiteOf(place.site, arm) && field.path === undefined)
      .map((one) => ({
        ...one,
        formula: this.formulas.of(arm, withoutTimeCasts(comparedAt(one.place, one.field))),
      }));
  }

  private filterOf(scope: Scope, table: FromTable | undefined): RowFilter {
    const { pool } = this.formulas;
    const of = (tokens: SqlTokens) => this.formulas.of(scope, tokens);
    const operands = appliedOperandsOf(table?.on ?? scope.outline.conditionOf('where'), this.rows);
    const isAbsent = (side: SqlTokens) =>
      isConstant(of(side)) && markersIn(side).some((marker) => !this.rows.fills(marker));
    const written = operands
      .flatMap((tokens) => boundsIn(tokens).slice(0, 1))
      .flatMap(({ left, operator, right }) =>
        operator === 'eq' && ![left, right].some(isAbsent) ? [[of(left), of(right)] as const] : [],
      );
    const merged = table ? this.mergedColumnsOf(scope, table) : [];
    const conditions = [
      ...operands.flatMap((tokens) => this.formulas.conditionsOf(scope, tokens)),
      ...merged.map((pair) => pool.functionOf('=', pair, [])),
      // The rows of `unnest(a)` or of VALUES depend on their arguments, as if those stood in ON.
      ...(table?.expression
        ? [pool.functionOf('from', [pool.rowOf(scope, table), of(table.expression)], [])]
        : []),
    ];
    return { scope, table, conditions, equalities: [...written, ...merged] };
  }

  /** USING sets a table's column equal to that of an earlier table. */
  private mergedColumnsOf(scope: Scope, table: FromTable): (readonly [Formula, Formula])[] {
    const inTable = ({ alias }: FromTable, name: Name) =>
      this.formulas.ofColumn(scope, alias ? [alias, name] : [name]);
    const { isShown } = this.formulas;
    const namesOf = (one: FromTable) => outputsOfTable(one, isShown).flatMap(({ name }) => name ?? []);
    const names = table.using === 'natural' ? scope.tables.flatMap(namesOf) : table.using;
    return names.flatMap((name) => {
      const sources = sourcesOf(scope, [name], isShown);
      const [earlier] = sources.findIndex((source) => source.table === table) > 0 ? sources : [];
      return earlier ? [[inTable(earlier.table, name), inTable(table, name)] as const] : [];
    });
  }
}
