import { Contract } from '../../contract/contract.js';
import { Marker, type PeriodMark } from '../../placeholders/marker.js';
import type { ListName } from '../building/statements.js';
import type { Dialect } from '../dialects/dialect.js';
import type { BuilderState } from '../internals/builder.js';
import type { Node, PeriodNode, QueryNode, RawNode, SqlColumn } from '../tree/nodes.js';
import type { KeyOrder } from '../tree/ordering.js';
import type { ResultLayout } from './layout.js';
import { Naming } from './naming.js';
import { Scope } from './scope.js';

/** The conditions of one WHERE, HAVING or ON. */
export interface ConditionList {
  readonly scope: Scope;
  readonly clause: ListName;
  readonly node: Node;
}

/** A period, and the column that it is of. */
export interface DeclaredPeriod {
  readonly marker: Marker<PeriodMark>;
  readonly column: SqlColumn;
  readonly scope: Scope;
  readonly node: PeriodNode;
}

/** A query as a template keeps it. */
export interface AnalysedTemplate {
  readonly root: QueryNode | RawNode;
  readonly state: BuilderState;
  readonly dialect: Dialect;
  readonly naming: Naming;
  readonly contract: Contract;
  readonly keyOrder: KeyOrder;
  readonly periods: readonly DeclaredPeriod[];
  readonly conditionLists: readonly ConditionList[];
  /** Whether any part of it draws a random value. */
  readonly isRandom: boolean;
  /** Set if the query selects, and changes nothing. */
  readonly layout: ResultLayout | undefined;

  /** The sites of `unknown: 'apply'`. */
  readonly leftovers?: { readonly where: number; readonly having: number } | undefined;
}

/** A template that selects, and changes no rows. Only such a one has pages, counts and totals. */
export interface SelectTemplate extends AnalysedTemplate {
  readonly layout: ResultLayout;
}

export const isSelectTemplate = (template: AnalysedTemplate): template is SelectTemplate =>
  template.layout !== undefined;
