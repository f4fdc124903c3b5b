import { picksAt } from '../../conditions/written-condition.js';
import { Identifier, joinSql, sql, type Fragment, type Sql } from '../building/sql.js';
import { rawSort } from '../building/statements.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Statement } from '../internals/builder.js';
import type { FixedSort, OrderByNode, Ordering, SortItem, SqlColumn, WindowNode } from '../tree/nodes.js';
import type { ResultColumn } from '../tree/sql-column.js';
import { DROPPED, type Filler } from './filler.js';
import { printColumn } from './print-column.js';
import { rankingsFor } from './print-full-text.js';

/** One column of an ORDER BY. */
export interface SortTerm {
  /** What a cursor knows it by. */
  readonly label: string;
  readonly column: SqlColumn;
  readonly expression: Sql;
  /** Set if it is one of the query's own result columns. */
  readonly result: ResultColumn | undefined;
  readonly descending: boolean;
  readonly isGroup: boolean;
  /** Whether an earlier term sorts by the same expression. SQL Server refuses that. */
  readonly isRepeat: boolean;
  readonly nulls: 'first' | 'last' | undefined;
}

export function nullsComeFirst({ nulls, descending }: SortTerm, dialect: Dialect): boolean {
  return nulls ? nulls === 'first' : (dialect.sorting.nullIsSmallest ?? false) !== descending;
}

export function printSort(term: SortTerm, filler: Filler): Sql {
  const { expression, result, descending, nulls } = term;
  const sort = [result?.isAlias ? result.reference : expression, descending ? ' desc' : ' asc'];
  const { sorting, grammar } = filler.dialect;
  const isUsual =
    sorting.nullIsSmallest !== undefined &&
    nullsComeFirst(term, filler.dialect) === nullsComeFirst({ ...term, nulls: undefined }, filler.dialect);
  if (!nulls || isUsual) return sort;
  if (sorting.hasNullsOrder) return sql`${sort} nulls ${nulls}`;
  // Under ONLY_FULL_GROUP_BY, MySQL does not see that a part of an expression is grouped by, or selected.
  const grouped = term.isGroup ? [grammar.anyValue[0], expression, grammar.anyValue[1]] : expression;
  const tested = (term.column.isOfDistinct && sorting.besideDistinct?.(grouped)) || grouped;
  return sql`case when ${tested} is null then ${nulls === 'last' ? '1 else 0' : '0 else 1'} end, ${sort}`;
}

const OPPOSITE_DIRECTION = { asc: 'desc', desc: 'asc' } as const;

class Terms {
  /** Sort terms, and the statements that are Knex's own to print. */
  readonly all: (SortTerm | Statement)[] = [];
  private readonly identities: string[] = [];
  private readonly signatures: string[] = [];

  constructor(private readonly filler: Filler) {}

  /** A column that is sorted by already can break no more ties, and SQL Server refuses it. */
  add(
    { column, direction, nulls }: FixedSort,
    label = column.label,
    aggregate?: string,
    filler = this.filler,
  ): void {
    if (!filler.isOn(column.onlyIf)) return;
    if (column.scoreOf && rankingsFor(column.scoreOf, filler).length === 0) return;
    const identity = aggregate ? '' : (column.name ?? column.label);
    if (identity !== '' && this.identities.includes(identity)) return;
    this.identities.push(identity);
    // A cursor knows its sorts by their labels, so a repeat stays a term, and saved cursors still fit. It is only not printed.
    const signature = aggregate || filler.dialect.sorting.repeatsSorts ? undefined : column.signature;
    const isRepeat = signature !== undefined && this.signatures.includes(signature);
    if (signature !== undefined) this.signatures.push(signature);
    const expression = printColumn(column, aggregate, filler);
    this.all.push({
      label,
      column,
      expression,
      result: aggregate || !filler.isOn(column.result?.shownIf) ? undefined : column.result,
      descending: direction === 'desc',
      isGroup: !aggregate && column.isGroup === true,
      isRepeat,
      nulls,
    });
  }

  addRequested({ offers, leftovers }: Ordering): void {
    for (const { by, direction, nulls, childFilters } of this.filler.request.sorts) {
      const offer = offers.get(by.name);
      const isLeftover = leftovers && by.sites[0] === leftovers.site;
      const terms =
        offer?.terms ?? (isLeftover ? [{ column: leftovers.resolve(by.name), direction, nulls }] : []);
      // The request's direction is that of the first term. The others turn with it.
      const turns = direction !== undefined && direction !== (terms[0]?.direction ?? 'asc');
      const filler = this.filler.with({ childFilters });
      terms.forEach((term, i) => {
        const own = term.direction ?? 'asc';
        const words = {
          direction: turns ? OPPOSITE_DIRECTION[own] : own,
          nulls: (i === 0 && nulls) || term.nulls,
        };
        this.add({ ...term, ...words }, i === 0 ? by.name : `${by.name} ${i}`, offer?.aggregate, filler);
      });
    }
  }
}

export const isTerm = (item: SortTerm | Statement): item is SortTerm => 'expression' in item;

export function fillOrdering(ordering: Ordering, filler: Filler): (SortTerm | Statement)[] {
  const terms = new Terms(filler);
  const isReplaced = ordering.leftovers !== undefined && filler.bySite[ordering.leftovers.site] !== undefined;
  const addItem = (item: SortItem): void => {
    if (item.kind === 'requested') return terms.addRequested(ordering);
    if (isReplaced) return;
    if (item.kind === 'statement') {
      const statement = filler.fill(item.node);
      if (statement !== DROPPED) terms.all.push(statement as Statement);
    } else if (item.guards.every((sites) => filler.usesAny(sites))) {
      if (item.kind === 'fixed') terms.add(item.sort);
      else for (const pick of picksAt(filler.bySite, item.site) ?? []) item.options[pick]?.forEach(addItem);
    }
  };
  ordering.items.forEach(addItem);
  const { keyOrder } = filler.template;
  const descends = keyOrder === 'follow' ? terms.all.findLast(isTerm)?.descending : keyOrder === 'desc';
  for (const column of ordering.key)
    terms.add({ column, direction: descends ? 'desc' : 'asc', nulls: undefined });
  return terms.all;
}

/** The items that go into the ORDER BY. */
export const withoutRepeats = <Item extends SortTerm | Statement>(items: readonly Item[]) =>
  items.filter((item) => !(isTerm(item) && item.isRepeat));

export function sortStatement(item: SortTerm | Statement, filler: Filler): Statement {
  return isTerm(item) ? rawSort(filler.fragment(printSort(item, filler))) : item;
}

/** The sorts of an ORDER BY that is printed here whole, and not by Knex. */
export function printSorts(ordering: Ordering, filler: Filler): Sql[] {
  return withoutRepeats(fillOrdering(ordering, filler)).map((item) =>
    isTerm(item) ? printSort(item, filler) : (item.value as Fragment).sql,
  );
}

export function printOrderBy({ ordering, whenEmpty }: OrderByNode, filler: Filler): Sql {
  const sorts = printSorts(ordering, filler);
  // Knex would print a `?` for raw SQL that is empty.
  if (sorts.length > 0) return sql`order by ${joinSql(sorts, ', ')}`;
  return whenEmpty ? `order by ${whenEmpty}` : ' ';
}

export function printWindow({ method, partitions, orderBy }: WindowNode, filler: Filler): Sql {
  const columns = partitions.map((node) => filler.fill(node)).filter((column) => column !== DROPPED);
  const partitionBy = columns.length > 0 ? sql`partition by ${new Identifier(columns)} ` : '';
  return sql`${method}() over (${partitionBy}${printOrderBy(orderBy, filler)})`;
}
