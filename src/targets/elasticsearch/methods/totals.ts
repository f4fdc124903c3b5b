// Aggregates over all the hits of a filled body, in one search.
import omit from 'lodash/omit.js';
import { isTemporal, type Aggregate } from '../../../conditions/field.js';
import type { DeclaredField } from '../../../contract/site.js';
import { TemplateError } from '../../../errors.js';
import type { Total } from '../../../reports/report.js';
import type { AnalysedBody } from '../analysed-body.js';
import { exists, itemsOf, type Json } from '../json.js';
import { constantOf, typeOf, whyNotSortable, type MappedField } from '../mapping/mapped-field.js';
import { hasValue } from '../print/conditions.js';
import { printSort } from '../print/sorts.js';
import {
  aggregation,
  documentCount,
  filtered,
  inChildren,
  together,
  type Aggregation,
} from './aggregations.js';
import { requirePart, type Hit } from './answer.js';
import { cursorSortsOf, sortValuesOf, toSearchAfter } from './cursor-sorts.js';
import { withoutHits, type Source } from './source.js';
import { toDeclaredType, toStoredValue } from './stored-values.js';

/** A field of the documents, with the declaration that has the same name. */
interface Column {
  readonly mapped: MappedField;
  readonly declared: DeclaredField | undefined;
}

function columnNamed(name: string, { declarations, mapping }: AnalysedBody): Column {
  const declared = declarations.sites
    .flatMap(({ role, fields }) => (role === 'value' || role === 'search' ? [] : fields))
    .find((field) => field.name === name);
  const byDeclaration = declared && mapping.of(declared);
  const mapped = mapping.mappings
    ? (mapping.find(name) ?? byDeclaration)
    : (byDeclaration ?? mapping.find(name));
  if (!mapped) throw new TemplateError(`totals() cannot find ${name}, ${mapping.whyMissing(name)}`);
  return { mapped, declared };
}

function problemOf(total: Total, mapped: MappedField): string | undefined {
  if (total === 'overall') return 'as a search has no columns that are aggregates';
  if (total === 'count')
    return mapped.presenceName ? undefined : 'which is not indexed and has no doc values';
  if (!mapped.isSortable) return whyNotSortable(mapped);
  const takesSum = ['integer', 'float', 'boolean', 'unknown'].includes(mapped.kind);
  return takesSum || total === 'min' || total === 'max' ? undefined : `whose type is ${mapped.type}`;
}

/** By a sort, as the engine's own `min` and `max` take only numbers, and round them. */
function extremeOf(name: string, order: 'asc' | 'desc', { mapped, declared }: Column): Aggregation<unknown> {
  const sorts = cursorSortsOf([mapped.name, { order }], mapped);
  const top_hits = {
    size: 1,
    _source: false,
    sort: sorts.map(({ sort }) => printSort(sort)),
    docvalue_fields: sorts.flatMap(({ docValue }) => docValue ?? []),
  };
  const first = aggregation(name, { top_hits }, (answer) => {
    const [hit] = (answer.hits as { hits: Hit[] }).hits;
    if (!hit) return null;
    const exact = sortValuesOf(hit, sorts)?.at(-1);
    const stored = constantOf(mapped) ?? toStoredValue(exact ? toSearchAfter(exact) : hit.sort?.[0], mapped);
    if (typeOf(mapped) === 'date') return String(stored).slice(0, 10);
    const isUnknownTime = mapped.kind === 'unknown' && declared && isTemporal(declared) && !declared.epoch;
    return isUnknownTime ? toDeclaredType(stored, declared, mapped) : stored;
  });
  return filtered([exists(mapped.name)], first);
}

function aggregationOf(name: string, aggregate: Aggregate, column: Column): Aggregation<unknown> {
  if (aggregate === 'count') return documentCount(name, [hasValue(column.mapped)]);
  if (aggregate === 'min' || aggregate === 'max')
    return extremeOf(name, aggregate === 'min' ? 'asc' : 'desc', column);
  // The engine's `sum` of no values is 0, and SQL's is NULL.
  return aggregation(name, { stats: { field: column.mapped.name } }, (stats) =>
    stats.count === 0 ? null : stats[aggregate],
  );
}

/** Throws a `TemplateError` for a total that the index cannot give. */
export function totalsAggregation(body: AnalysedBody, wanted: Readonly<Record<string, Total>>) {
  return together(
    Object.entries(wanted).map(([name, total], i) => {
      const column = columnNamed(name, body);
      const problem = problemOf(total, column.mapped);
      if (problem) throw new TemplateError(`totals() cannot give the ${total} of ${name}, ${problem}`);
      return inChildren(
        column.mapped.nestedPaths.at(-1),
        aggregationOf(`total_${i}`, total as Aggregate, column),
      );
    }),
  );
}

/** Elasticsearch may leave a body's `min_score` out of a `filter` aggregation, but not that of a query. */
function withMinScoreInQuery(body: Json): Json {
  const { min_score, query = { match_all: {} }, ...rest } = body;
  return min_score === undefined ? body : { ...rest, query: { function_score: { query, min_score } } };
}

export async function fetchTotals(
  source: Source,
  filled: Json,
  wanted: Readonly<Record<string, Total>>,
): Promise<Record<string, unknown>> {
  const names = Object.keys(wanted);
  if (names.length === 0) return {};
  // `post_filter` does not narrow aggregations.
  const { aggs, read } = filtered(
    itemsOf(filled.post_filter) as Json[],
    totalsAggregation(source.body, wanted),
  );
  const answer = await source.search({
    ...withMinScoreInQuery(omit(withoutHits(filled), 'post_filter')),
    aggs,
  });
  const totals = read(requirePart(answer.aggregations, 'aggregations'));
  return Object.fromEntries(names.map((name, i) => [name, totals[i]]));
}
