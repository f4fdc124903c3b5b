import once from 'lodash/once.js';
import { boundPart, type QualifiedName } from '../../../sql/names.js';
import { isOuterJoined, Scope, type FromTable } from '../../model/scope.js';
import type { AggregateFormula, Formula, StoredColumn } from './formula.js';

/** Keeps one object for each formula, however often and wherever the query computes it. */
export class FormulaPool {
  /** The columns that an outer join may set to NULL. */
  readonly outerJoined = new Set<Formula>();
  private readonly ids = new Map<object, number>();
  private readonly bySignature = new Map<string, Formula>();
  private readonly columns: StoredColumn[] = [];

  /** Returns the formula that has this signature. The first one that is given becomes it. */
  unique(signature: readonly (string | object | undefined)[], formula: Formula): Formula {
    const key = JSON.stringify(signature.map((part) => (typeof part === 'object' ? this.idOf(part) : part)));
    const known = this.bySignature.get(key) ?? formula;
    this.bySignature.set(key, known);
    return known;
  }

  idOf(thing: object): number {
    const id = this.ids.get(thing) ?? this.ids.size;
    this.ids.set(thing, id);
    return id;
  }

  /** Finds a table's column only if the query has mentioned it. */
  findStored(scope: Scope, name: QualifiedName): StoredColumn | undefined {
    return this.columns.find((one) => one.scope === scope && scope.context.naming.sameColumn(one.name, name));
  }

  stored(scope: Scope, name: QualifiedName, tables: readonly FromTable[]): StoredColumn {
    const known = this.findStored(scope, name);
    const column: StoredColumn = known ?? { kind: 'stored', scope, name, tables, inputs: [] };
    if (!known) this.columns.push(column);
    // `s.kind` shows which table a bare `kind` is of.
    if (tables.length < column.tables.length) column.tables = tables;
    if (tables.length > 0 && tables.every((table) => isOuterJoined(table, scope)))
      this.outerJoined.add(column);
    return column;
  }

  aggregate(
    scope: Scope,
    text: string,
    formula: Pick<AggregateFormula, 'inputs' | 'keys' | 'picksValue'>,
  ): Formula {
    return this.unique([scope, text], { ...formula, kind: 'aggregate', scope, keys: once(formula.keys) });
  }

  functionOf(text: string, inputs: readonly Formula[], shownInputs = inputs): Formula {
    return this.unique([text, ...inputs], { kind: 'function', inputs, shownInputs });
  }

  /** A parameter, or the rows of a SELECT, that `compare()` changes for the earlier range. */
  moved(source: string | Scope): Formula {
    return this.unique(['moved', source], { kind: 'moved', inputs: [] });
  }

  /** Stands for a whole row of a table. */
  rowOf(scope: Scope, table: FromTable): StoredColumn {
    return this.stored(scope, [table.alias ?? [], boundPart('*')].flat(), [table]);
  }

  constant(text: string): Formula {
    return this.functionOf(text, []);
  }
}
