// The aggregations that count the values of one field.
import { NullWord, toStored, type Operand } from '../../../conditions/field.js';
import type { DeclaredField } from '../../../contract/site.js';
import { comparisonPredicate } from '../../../contract/value-predicates.js';
import { asFacetValue, toChoiceName } from '../../../reports/facet-values.js';
import type { Facet } from '../../../reports/report.js';
import { withRanges } from '../../ranges.js';
import type { AnalysedBody } from '../analysed-body.js';
import type { Json } from '../json.js';
import type { MappedField } from '../mapping/mapped-field.js';
import { printCondition, rewritingFor } from '../print/conditions.js';
import { aggregation, type Aggregation } from './aggregations.js';
import { toDeclaredType, toStoredValue } from './stored-values.js';

interface Bucket {
  readonly key: unknown;
  readonly key_as_string?: string;
  readonly doc_count: number;
  readonly parents?: { readonly doc_count: number };
}

/** Each shard sends all its values, or the sum of their counts would lack some. */
const EVERY_VALUE = 2 ** 31 - 1;

const SECONDS_A_DAY = 86_400;

/** A facet counts documents, and not their children. */
const countingParents = ({ nestedPaths }: MappedField) =>
  nestedPaths.length > 0 && { aggs: { parents: { reverse_nested: {} } } };

const countIn = ({ parents, doc_count }: Bucket) => parents?.doc_count ?? doc_count;

/** For a field that is declared as a date: one bucket for each day. Otherwise it returns `undefined`. */
function byDay({ type, epoch }: DeclaredField, { name, kind }: MappedField): Json | undefined {
  if (type !== 'date' || kind === 'keyword') return undefined;
  const nonEmpty = { field: name, min_doc_count: 1 };
  if (kind === 'date' || !epoch) return { date_histogram: { ...nonEmpty, calendar_interval: 'day' } };
  return { histogram: { ...nonEmpty, interval: SECONDS_A_DAY * (epoch === 'seconds' ? 1 : 1_000) } };
}

function byValue(mapped: MappedField, size: number): Json {
  const order = [{ [countingParents(mapped) ? 'parents' : '_count']: 'desc' }, { _key: 'asc' }];
  const asText = mapped.type === 'long' && { format: '0' };
  return {
    terms: {
      field: mapped.name,
      size: Math.min(size, EVERY_VALUE),
      shard_size: EVERY_VALUE,
      order,
      ...asText,
    },
  };
}

function keyOf(
  { key, key_as_string: text }: Bucket,
  field: DeclaredField,
  { type, kind }: MappedField,
): unknown {
  const isUntyped = kind === 'unknown' && (field.type === 'any' || field.type === 'schema');
  return type === 'long' || isUntyped ? (text ?? key) : key;
}

/** The `size` commonest values. */
export function commonestValues(
  name: string,
  field: DeclaredField,
  mapped: MappedField,
  size: number,
): Aggregation<Facet[]> {
  const buckets = byDay(field, mapped) ?? byValue(mapped, size);
  const toFacet = (bucket: Bucket): Facet => {
    const stored = toStoredValue(keyOf(bucket, field, mapped), mapped);
    return {
      value: toChoiceName(toDeclaredType(stored, field, mapped), field, String),
      count: countIn(bucket),
    };
  };
  return aggregation(name, { ...buckets, ...countingParents(mapped) }, (answer) =>
    (answer.buckets as Bucket[])
      .toSorted((a, b) => countIn(b) - countIn(a))
      .slice(0, size)
      .map(toFacet),
  );
}

/** Counts each of these values with the query that a filter on it would be. */
export function givenValues(
  name: string,
  field: DeclaredField,
  { mapping, settings: { limits } }: AnalysedBody,
  given: readonly Operand[],
): Aggregation<Facet[]> {
  const values = given.filter((operand) => !(operand instanceof NullWord));
  if (values.length === 0) return { aggs: {}, read: () => [] };
  const options = { mapping, limits, nestedPath: undefined, score: 'ignored', addsScores: false } as const;
  const filters = toStored(field, values).map((stored) => {
    const equality = comparisonPredicate('eq').build(field, [stored], false);
    return printCondition(withRanges([equality], rewritingFor(mapping, limits))[0]!, options);
  });
  return aggregation(name, { filters: { filters }, ...countingParents(mapping.of(field)) }, ({ buckets }) =>
    values.map((operand, i) => ({ value: asFacetValue(operand), count: countIn((buckets as Bucket[])[i]!) })),
  );
}
