// Decides which queries count a request's facets.
import { comparisonPredicate } from '../../contract/value-predicates.js';
import { append, type NonEmpty } from '../../non-empty.js';
import { termAt, valuesMissingFrom, withCounts } from '../../reports/facet-values.js';
import type { Facet, FacetField } from '../../reports/report.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import type { SelectTemplate } from '../model/template.js';
import { outermostOf } from '../results/facets/facet-source.js';
import { fetchFacet } from '../results/facets/facet.js';
import { equalityKeyOf } from '../results/facets/sendable.js';
import { fetchScan, scansOf } from '../results/facets/shared-scan.js';
import type { ResultSet } from '../results/result-set.js';

interface RowSource {
  readonly template: SelectTemplate;
  rowsOf(request: ParsedRequest): ResultSet;
}

function rowsFor(source: RowSource, { request, places }: FacetField): ResultSet {
  const place = outermostOf(places, source.template.layout.scope);
  return source.rowsOf(place?.field.relations.length ? request.countingChildrenOf(place) : request);
}

/** Those of the wanted values which are not among the commonest. */
async function countMissing(
  source: RowSource,
  field: FacetField,
  commonest: readonly Facet[],
  size: number,
): Promise<Facet[]> {
  const { name, places, request, wanted } = field;
  if (wanted.length === 0) return [];
  const rows = rowsFor(source, field);
  const keyOf = (value: unknown) => equalityKeyOf(value, rows.dialect);
  const missing = valuesMissingFrom(commonest, wanted, keyOf);
  // A value that `size` has cut off is not 0. A condition would change which rows a LIMIT keeps.
  const isCutOff = missing.length > 0 && commonest.length === size;
  const narrowed = () =>
    rows.ties !== 'pick no rows'
      ? rows
      : rowsFor(source, {
          ...field,
          request: request.and(termAt(places[0], comparisonPredicate('in'), missing)),
        });
  const others = isCutOff ? await fetchFacet(narrowed(), name, places, undefined) : [];
  return withCounts(missing, others, keyOf);
}

export async function countFacets(
  source: RowSource,
  request: ParsedRequest,
  fields: readonly FacetField[],
  size: number,
): Promise<Facet[][]> {
  const bySameRows = new Map<ParsedRequest, NonEmpty<FacetField>>();
  for (const field of fields) append(bySameRows, field.request, field);
  const scans: NonEmpty<FacetField>[] = [];
  for (const [own, some] of bySameRows) scans.push(...(await scansOf(source.rowsOf(own), some)));

  const counted = new Map<FacetField, Facet[]>();
  const countScan = async (scan: NonEmpty<FacetField>) => {
    const all = await fetchScan(rowsFor(source, scan[0]), scan, size);
    for (const [i, field] of scan.entries()) {
      const commonest = all[i] ?? [];
      counted.set(field, [...commonest, ...(await countMissing(source, field, commonest, size))]);
    }
  };
  // One connection runs one query at a time.
  if (source.rowsOf(request).executor.hasOneConnection) for (const scan of scans) await countScan(scan);
  else await Promise.all(scans.map(countScan));
  return fields.map((field) => counted.get(field) ?? []);
}
