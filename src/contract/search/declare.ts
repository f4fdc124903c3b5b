import type { Predicate } from '../../conditions/predicate.js';
import type { NonEmpty } from '../../non-empty.js';
import type { Marker, SearchMark } from '../../placeholders/marker.js';
import type { FieldFactory } from '../field-tree.js';
import type { SiteContext } from '../site-context.js';
import type { DeclaredField } from '../site.js';
import { searchByIndex } from './by-index.js';
import { searchByPatterns, searchedRowOf } from './by-patterns.js';
import { searchedColumns, type SearchedColumn } from './columns.js';
import { searchPredicate } from './predicate.js';

/** The name of the sort that a search box is in ORDER BY. */
export const RELEVANCE = 'relevance';

interface DeclaredSearch {
  /** The parameter itself, whose type is text. */
  readonly field: DeclaredField;
  readonly fields: NonEmpty<DeclaredField>;
  readonly predicate: Predicate;
}

/** Declares the fields that a search box looks in, and makes its predicate. */
export function declareSearch<Column>(
  factory: FieldFactory<Column>,
  marker: Marker<SearchMark>,
  context: SiteContext<Column>,
): DeclaredSearch {
  const { columns, options, fullText } = marker.mark;
  const { label } = options;
  const textField = (column: Partial<SearchedColumn<Column>>, keepNulls = false) => {
    const { resolved, reach, accents = options.accents } = column;
    return factory.field(marker.name, { type: 'string', keepNulls, label, accents }, resolved, {
      marker,
      reach,
    });
  };
  const index = fullText && context.fullTextIndex?.(marker);
  if (index) {
    const field = textField({ resolved: index.resolved });
    const predicate = searchPredicate([field], marker.mark, (search) =>
      searchByIndex(field, index.writeQueries, search),
    );
    return { field, fields: [field], predicate };
  }
  const searched = searchedColumns(factory, columns, context);
  // `search()` has made sure that there is a column.
  const fields = searched.map((column) => textField(column)) as [DeclaredField, ...DeclaredField[]];
  const row = searchedRowOf(fields);
  const rowKeepingNulls = searchedRowOf(
    searched.map((column) => textField(column, column.reach.relations.length === 0)),
  );
  const predicate = searchPredicate(fields, marker.mark, (search) => ({
    meaning: searchByPatterns(row, rowKeepingNulls, search),
  }));
  return {
    field: fields.find(({ relations }) => relations.length === 0) ?? textField({}),
    fields,
    predicate,
  };
}
