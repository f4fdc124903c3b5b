import type { Statement } from '../internals.js';
import type { FixedSort, Ordering, SqlColumn, WindowNode } from '../nodes.js';
import { Identifier, joinSql } from '../sql.js';
import type { Sql } from '../sql.js';
import { rawSort } from '../statements.js';
import { DROPPED } from './filler.js';
import type { Filler } from './filler.js';
import { printColumn } from './print-test.js';

/** One column of an ORDER BY. */
export interface SortTerm {
  /** What a cursor knows it by. */
  readonly label: string;
  readonly expression: Sql;
  /** Set if it is one of the query's own result columns. */
  readonly output: string | undefined;
  /** Whether ORDER BY names it by `output`. SQLite would find a column's own bare name ambiguous. */
  readonly isAliased: boolean;
  readonly descending: boolean;
  readonly nulls: 'first' | 'last' | undefined;
}

export function nullsComeFirst({ nulls, descending }: SortTerm, { dialect }: Filler): boolean {
  return nulls ? nulls === 'first' : dialect.nullIsSmallest !== descending;
}

export function printSort(term: SortTerm, filler: Filler): Sql {
  const { expression, output, isAliased, descending, nulls } = term;
  const sort = [isAliased ? new Identifier(output) : expression, descending ? ' desc' : ' asc'];
  if (!nulls || nullsComeFirst(term, filler) === nullsComeFirst({ ...term, nulls: undefined }, filler))
    return sort;
  if (filler.dialect.hasNullsOrder) return [sort, ` nulls ${nulls}`];
  return [
    'case when ',
    expression,
    nulls === 'last' ? ' is null then 1 else 0 end, ' : ' is null then 0 else 1 end, ',
    sort,
  ];
}

const identityOf = (column: SqlColumn) => column.name ?? column.output;

class Terms {
  /** Sort terms, and the statements that are Knex's own to print. */
  readonly all: (SortTerm | Statement)[] = [];
  private readonly columns: (string | undefined)[] = [];

  constructor(private readonly filler: Filler) {}

  /** A column that is sorted by already can break no more ties, and SQL Server refuses it. */
  add({ column, direction, nulls }: FixedSort, label?: string, aggregate?: string): void {
    const identity = aggregate ? undefined : identityOf(column);
    if (identity !== undefined && this.columns.includes(identity)) return;
    this.columns.push(identity);
    this.all.push({
      label: label ?? column.output ?? column.name ?? '',
      expression: printColumn(column, aggregate, this.filler),
      output: aggregate ? undefined : column.output,
      isAliased:
        !aggregate &&
        column.output !== undefined &&
        column.output !== column.name &&
        !column.name?.endsWith(`.${column.output}`),
      descending: direction === 'desc',
      nulls,
    });
  }

  addRequested({ offers, leftovers }: Ordering): void {
    for (const { by, direction, nulls } of this.filler.sorts) {
      const offer = offers.get(by.name);
      const column =
        offer?.column ??
        (leftovers && by.sites[0] === leftovers.site ? leftovers.resolve(by.name) : undefined);
      if (!column) continue;
      this.add(
        { column, direction: direction ?? offer?.direction, nulls: nulls ?? offer?.nulls },
        by.name,
        offer?.aggregate,
      );
    }
  }
}

export const isTerm = (item: SortTerm | Statement): item is SortTerm => 'expression' in item;

export function fillOrdering(ordering: Ordering, filler: Filler): (SortTerm | Statement)[] {
  const terms = new Terms(filler);
  const isReplaced = ordering.leftovers !== undefined && filler.bySite[ordering.leftovers.site] !== undefined;
  for (const item of ordering.items) {
    if (item.kind === 'requested') terms.addRequested(ordering);
    else if (isReplaced) continue;
    else if (item.kind === 'statement') {
      const statement = filler.fill(item.node);
      if (statement !== DROPPED) terms.all.push(statement as Statement);
    } else if (item.guards.every((sites) => filler.usesAny(sites))) terms.add(item.sort);
  }
  for (const column of ordering.key) terms.add({ column, direction: undefined, nulls: undefined });
  return terms.all;
}

export function sortStatement(item: SortTerm | Statement, filler: Filler): Statement {
  return isTerm(item) ? rawSort(filler.fragment(printSort(item, filler))) : item;
}

export function printWindow({ method, partitions, ordering }: WindowNode, filler: Filler): Sql {
  const columns = partitions.map((node) => filler.fill(node)).filter((column) => column !== DROPPED);
  const sorts = fillOrdering(ordering, filler).map((term) => printSort(term as SortTerm, filler));
  return [
    `${method}() over (`,
    columns.length > 0 ? ['partition by ', new Identifier(columns), ' '] : '',
    ['order by ', sorts.length > 0 ? joinSql(sorts, ', ') : filler.dialect.noOrder, ')'],
  ];
}
