// The SQL of a page of a query that has a `key`.
import type { AnalysedTemplate } from '../../analyse/index.js';
import type { Dialect, Refinement } from '../../dialects/dialect.js';
import { fillOrdering, isTerm, printSort, type SortTerm } from '../../fill/fill-order.js';
import { Filler } from '../../fill/filler.js';
import { ground } from '../../fill/index.js';
import { clausesOf, type Builder } from '../../internals/builder.js';
import type { QueryNode } from '../../nodes.js';
import { BOUNDS, deriveAny } from '../../paging/source.js';
import { copy, DERIVED, has, limited, narrow } from '../../reshape.js';
import { Identifier, joinSql, type Sql } from '../../sql.js';
import { selectAs } from '../count.js';
import { OWN } from './cells.js';
import { fromFirstValue, merged, rangesAfter, type IndexRange } from './seek.js';

/** How the value of one sort is taken from the rows. It starts as `exact`, and gets cheaper as it is found out. */
export interface SortReading {
  /** `exact` selects what the dialect needs; `plain` the sort itself; `inRow` nothing, as the row has it under `key`. */
  readonly way: 'exact' | 'plain' | 'inRow';
  readonly refinement: Refinement | undefined;
  /** The key of the result column that holds it, if one is sure to. */
  readonly key: string | undefined;
  /** Set once the driver's own value has proved inexact. */
  readonly staysExact: boolean;
}

/** The readings of all the sorts, with what follows from them. */
export interface Readings {
  readonly each: readonly SortReading[];
  /** All of them that bears on the SQL. */
  readonly name: string;
  /** For each sort, the columns that hold its value. */
  readonly cellNames: readonly (readonly string[])[];
  /** The columns that a page has besides the query's own, in order. */
  readonly ownColumns: readonly string[];
}

/** What the database has had to be asked before the SQL can be made. */
export interface Surveyed {
  readonly starred: readonly ReadonlySet<string>[] | undefined;
  readonly names: readonly string[] | undefined;
}

const sortColumn = (term: number) => `${OWN}sort_${term}`;

export const isDirect = ({ layout }: AnalysedTemplate) => layout!.isRowByRow && !layout!.sortsResults;

/** Beside `select t.*` and a join, a bare `id` sorts by `t.id`; in any other clause it would be ambiguous. */
export const mayBeStarred = ({ column, result }: SortTerm) => column.path?.length === 1 && !result;

function keyTerms(filler: Filler): SortTerm[] {
  return fillOrdering((filler.template.root as QueryNode).ordering, filler).filter(isTerm);
}

function qualified(
  term: SortTerm,
  { starred }: Surveyed,
  { template: { layout, naming } }: Filler,
): SortTerm {
  const name = starred && mayBeStarred(term) ? naming.stored(term.column.path![0]!).toLowerCase() : undefined;
  const table =
    name === undefined ? undefined : layout!.starred[starred!.findIndex((columns) => columns.has(name))];
  return table ? { ...term, expression: [table, '.', term.expression] } : term;
}

/** Has the query select its columns in a way that takes others beside them. */
export function selectAll(builder: Builder, sources: readonly Sql[], filler: Filler): Builder {
  const { starBesideColumns } = filler.dialect;
  const isQualified = sources.length === 1 || (sources.length > 1 && !starBesideColumns);
  const { statements } = clausesOf(builder);
  const star = statements.findIndex(
    ({ grouping, value, type }) =>
      grouping === 'columns' && !type && Array.isArray(value) && value[0] === '*',
  );
  if (star !== -1 && isQualified && !starBesideColumns)
    statements[star] = { ...statements[star], value: (statements[star]!.value as unknown[]).slice(1) };
  else if (has(builder, 'columns')) return builder;
  const stars = joinSql(
    sources.map((source) => [source, '.*']),
    ', ',
  );
  return builder.select(isQualified ? filler.fragment(stars).asRaw() : '*');
}

const reversed = (term: SortTerm): SortTerm => ({
  ...term,
  descending: !term.descending,
  nulls: term.nulls && (term.nulls === 'first' ? 'last' : 'first'),
});

export function readingsOf(
  each: readonly SortReading[],
  hasResult: readonly boolean[],
  template: AnalysedTemplate,
): Readings {
  const inner =
    isDirect(template) || template.layout!.sortsResults
      ? []
      : hasResult.flatMap((has, i) => (has ? [] : [sortColumn(i)]));
  const selected = each.map((reading, i) => cellNames(reading, i, template.dialect));
  return {
    each,
    name: each.map(({ way, refinement }) => (refinement ? `${way}+` : way)).join(),
    cellNames: each.map(({ way, key }, i) => (way === 'inRow' ? [key!] : selected[i]!)),
    ownColumns: [...inner, ...selected.flat()],
  };
}

function cellNames({ way }: SortReading, term: number, { sortValues }: Dialect): string[] {
  const count = way === 'inRow' ? 0 : way === 'plain' ? 1 : sortValues.select('').length;
  return Array.from({ length: count }, (_, cell) => `${OWN}${term}_${cell}`);
}

/** One request's query with no order and no bounds, and its sorts as they are written beside it. */
export class KeysetQuery {
  private readonly query: Builder;
  private readonly terms: readonly SortTerm[];

  constructor(
    private readonly filler: Filler,
    surveyed: Surveyed,
    private readonly readings: readonly SortReading[],
    isBackwards: boolean,
  ) {
    const { template } = filler;
    const { distinct, sortsResults, sources, isUnion } = template.layout!;
    const query = copy(ground(filler) as Builder, distinct === 'on' ? ['limit', 'offset'] : BOUNDS);
    let terms = keyTerms(filler.aside()).map((term) => qualified(term, surveyed, filler));
    if (!sortsResults) selectAll(query, sources, filler);
    if (isDirect(template) || (sortsResults && !isUnion)) {
      this.query = sortsResults ? selectAll(query, [new Identifier(DERIVED)], filler) : query;
    } else {
      // A condition within would change what aggregates and windows see, so it goes round the query.
      const outerOf = ({ result, expression }: SortTerm, i: number) =>
        isUnion ? expression : (result?.reference ?? selectAs(query, expression, sortColumn(i), filler));
      terms = terms.map((term, i) => ({ ...term, expression: outerOf(term, i), result: undefined }));
      const added = isUnion
        ? []
        : keyTerms(filler.aside()).flatMap(({ result }, i) => (result ? [] : [sortColumn(i)]));
      this.query = selectAll(
        deriveAny(query, surveyed.names && [...surveyed.names, ...added], filler),
        [new Identifier(DERIVED)],
        filler,
      );
    }
    this.terms = isBackwards ? terms.map(reversed) : terms;
  }

  /** The ranges of rows after a cursor, each of which takes a query. A NULL in `values` is `null`. */
  rangesAfter(values: readonly (Sql | null)[], fewTies: boolean): IndexRange[] {
    const { filler, readings } = this;
    const terms = this.terms.map((term, i) => ({
      ...term,
      expression: readings[i]!.refinement?.compare?.(term.expression) ?? term.expression,
    }));
    const ranges = rangesAfter(terms, values, filler);
    // A query that is not read straight from an index costs the same however few of its rows are wanted.
    if (!isDirect(filler.template) || filler.dialect.seeksThroughOr) return merged(ranges);
    return fewTies && values[0] && values.length > 1 ? fromFirstValue(ranges, terms[0]!, values[0]) : ranges;
  }

  page(range: IndexRange | undefined, limit: number, offset?: unknown): Builder {
    const { filler, terms } = this;
    const { dialect } = filler;
    const query = limited(
      range ? narrow(this.query, 'where', filler.fragment(range.condition)) : this.query,
      limit,
      offset,
    );
    // MariaDB sorts in a file if ORDER BY names a column that is pinned to NULL.
    for (const term of terms.slice(dialect.hasNullsOrder ? 0 : range?.pinned))
      query.orderByRaw(filler.fragment(printSort(term, filler)).asRaw());
    this.readings.forEach((reading, i) => {
      const expression = reading.refinement?.select?.(terms[i]!.expression) ?? terms[i]!.expression;
      const cells = reading.way === 'exact' ? dialect.sortValues.select(expression) : [expression];
      cellNames(reading, i, dialect).forEach((name, cell) => selectAs(query, cells[cell]!, name, filler));
    });
    return query;
  }
}
