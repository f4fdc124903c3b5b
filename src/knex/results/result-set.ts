import { isOneOf } from '../../one-of.js';
import type { Marker } from '../../placeholders/marker.js';
import { mostVolatile, type Volatility } from '../../sql/volatility.js';
import { NoteKey } from '../cache/notes.js';
import type { Dialect } from '../dialects/dialect.js';
import { fillOrdering, isTerm, type SortTerm } from '../fill/fill-order.js';
import { Filler } from '../fill/filler.js';
import type { ResultLayout } from '../model/layout.js';
import type { Table } from '../model/outline.js';
import type { Output } from '../model/outputs.js';
import type { SelectTemplate } from '../model/template.js';
import { Executor } from '../run/executor.js';
import { BuilderSelect } from './select/builder-select.js';
import { RawSqlSelect } from './select/raw-select.js';
import type { Select } from './select/select.js';

/** Starts the name of each column that the library adds to a query. */
export const OWN = 'grinder_';

/** A sort, without the SQL of any one request. */
export type ResultSort = Omit<SortTerm, 'expression'>;

/** What is the same for all requests of one shape. */
interface ShapeFacts {
  readonly isLimited: boolean;
  readonly isLocking: boolean;
  /** The sorts that the library prints. With a `key` that is all of them, and they make each row unique. */
  readonly sorts: readonly ResultSort[];
  /** Whether it has any sort at all. */
  readonly isSorted: boolean;
  readonly bindingCount: number;
}

/**
 * What becomes of rows that tie in the ORDER BY. With no LIMIT or DISTINCT ON, the order picks no rows. Where the database
 * would keep other rows on each run, every method breaks the ties in the same way, by all columns.
 */
type Ties = 'pick no rows' | 'broken by the key' | 'left to the database' | 'broken by all columns';

const SHAPE_FACTS = new NoteKey<ShapeFacts>();

/** The rows of one request. Pages, counts, totals and facets are all made from this. */
export class ResultSet {
  readonly layout: ResultLayout;
  readonly dialect: Dialect;
  readonly shape: ShapeFacts;

  constructor(
    readonly template: SelectTemplate,
    readonly executor: Executor,
  ) {
    this.layout = template.layout;
    this.dialect = template.dialect;
    this.shape =
      executor.shapeNotes.get(SHAPE_FACTS) ?? executor.shapeNotes.set(SHAPE_FACTS, this.findShapeFacts());
  }

  /** Whether the driver describes the result columns in each response. */
  get hasMetadata(): boolean {
    return this.executor.driver.readMetadata !== undefined;
  }

  /** Set if one of its sorts has other values in each query. */
  get volatility(): Volatility | undefined {
    return mostVolatile(this.shape.sorts.map(({ column }) => column.volatility));
  }

  get ties(): Ties {
    const { isRowByRow, hasKey, scope } = this.layout;
    const { distinct, ctes, tables } = scope.outline;
    if (!this.shape.isLimited && distinct !== 'on') return 'pick no rows';
    if (hasKey) return 'broken by the key';
    const isOneTable = isRowByRow && ctes.length === 0 && tables.every(({ name }, i) => name && i === 0);
    // `first()` is a lookup, which must keep its index.
    const isLookup = this.template.state.method === 'first';
    const varies = this.dialect.sorting.tiesVary && this.shape.isSorted && !isOneTable && !isLookup;
    return varies ? 'broken by all columns' : 'left to the database';
  }

  /** Whether ties may decide which rows there are. The query must then stay as `run()` has it, plan and all. */
  get dependsOnTies(): boolean {
    return isOneOf(this.ties, ['left to the database', 'broken by all columns']);
  }

  /** Whether the request has switched this column on, if it needs that. */
  shows({ shownIf }: Pick<Output, 'shownIf'>): boolean {
    return !shownIf || this.template.contract.parameters.isOn(shownIf, this.executor.request.bySite);
  }

  /** Whether the request has picked the flag that joins this table, if it needs that. */
  joins({ joinedIf }: Table): boolean {
    return this.shows({ shownIf: joinedIf });
  }

  /** Whether the request has given a placeholder a value. */
  fills(marker: Marker): boolean {
    const { bySite } = this.executor.request;
    return this.template.contract.sites.some((site) => site.marker === marker && bySite[site.index]);
  }

  select(outer: Filler): Select {
    const { layout } = this;
    const filler = outer.with({ isNested: true });
    return layout.raw ? new RawSqlSelect(layout, layout.raw, filler) : new BuilderSelect(layout, filler);
  }

  /** The sorts with their SQL. Their bindings have been counted with the query's. */
  sortTerms(filler: Filler): SortTerm[] {
    const { ordering } = this.layout;
    return ordering ? fillOrdering(ordering, filler.forDryRun()).filter(isTerm) : [];
  }

  private findShapeFacts(): ShapeFacts {
    const { ordering } = this.layout;
    const filler = this.executor.filler();
    const select = this.select(filler);
    const { bindings } = select.change({ keepsOrder: true, keepsLimit: true }).toSQL();
    filler.tally.throwIssues();
    return {
      isLimited: select.isLimited,
      isLocking: select.isLocking,
      sorts: this.sortTerms(filler).map(({ expression, ...sort }) => sort),
      isSorted: ordering !== undefined && fillOrdering(ordering, filler.forDryRun()).length > 0,
      bindingCount: bindings.length,
    };
  }
}
