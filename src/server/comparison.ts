// A report beside the same report of an earlier range.
import { paramError, ParamError } from '../errors.js';
import type { ComparedReport } from '../knex/methods/compare.js';
import type { Dimensions } from '../knex/methods/series.js';
import type { Servable } from '../servable.js';
import { COMPARE_KEY, type NamedReport } from './reports.js';
import { isNumber, rowReaderOf, type Row } from './values.js';

/** The values of the key `compare`. `usual` is the range for a request that has none. */
export const COMPARISONS = [
  { value: 'previous', label: 'the period before', usual: 'month to date' },
  { value: 'year', label: 'the year before', usual: 'year to date' },
] as const;

export interface Comparison extends ComparedReport<Row>, Dimensions {
  /** The request, with a range if it had none. */
  readonly params: URLSearchParams;
  /** The columns that are numbers, and no periods or groups. */
  readonly measures: readonly string[];
  /** The earlier row that a row of the report is paired with. */
  earlierOf(row: Row): Row | undefined;
}

/** The keys that the template itself takes. */
export function withoutCompareKey(params: URLSearchParams, { compare }: NamedReport): URLSearchParams {
  return new URLSearchParams([...params].filter(([key]) => compare === undefined || key !== COMPARE_KEY));
}

/** Returns `undefined` if the request asks for none. A label is taken for its value. */
export function askedComparison(params: URLSearchParams, { compare }: NamedReport) {
  const asked = params.getAll(COMPARE_KEY).at(-1) || 'nothing';
  if (compare === undefined || asked === 'nothing') return undefined;
  const found = COMPARISONS.find(({ value, label }) => asked === value || asked === label);
  if (found) return found;
  throw paramError(
    COMPARE_KEY,
    'invalid_value',
    `must be ${COMPARISONS.map(({ value }) => value).join(' or ')}`,
  );
}

/** The request with a whole range: the usual one, or from its own start until today. */
function withRange(
  params: URLSearchParams,
  source: Servable,
  range: NonNullable<NamedReport['compare']>,
  usual: string,
) {
  const parameters = source.template.describe();
  const field = parameters.find(({ name, kind }) => name === range && kind !== 'value');
  const ends = typeof range === 'string' ? [`${range}_gte`, `${range}_lte`] : range;
  const [first = '', last = ''] = ends.map((name) => source.keyOf(name));
  const changed = new URLSearchParams(params);
  if (params.get(first)) changed.set(last, params.get(last) || 'today');
  else if (params.get(last)) return params;
  else
    for (const key of field?.predicates.includes('eq') ? [source.keyOf(field.name)] : [first, last])
      changed.set(key, usual);
  return changed;
}

export const measuresIn = (rows: readonly Row[], { periods, groups }: Dimensions) =>
  Object.keys(rows[0] ?? {}).filter(
    (name) =>
      ![...periods, ...groups].includes(name) &&
      rows.every((row) => row[name] === null || isNumber(row[name])),
  );

/** Returns `undefined` if the request asks for none. */
export async function fetchComparison(
  report: NamedReport,
  source: Servable,
  sent: URLSearchParams,
): Promise<Comparison | undefined> {
  const [asked, range] = [askedComparison(sent, report), report.compare];
  if (!asked || !range) return undefined;
  const compare = async (params: URLSearchParams) => ({
    params,
    ...(await source.compare!(withoutCompareKey(params, report), range, {
      ...report.series,
      to: asked.value,
    })),
  });
  const compared = await compare(sent).catch((error) => {
    if (!(error instanceof ParamError) || error.issues.some(({ code }) => code !== 'required')) throw error;
    // If the template does not take the added range, the first error is the one to show.
    return compare(withRange(sent, source, range, asked.usual)).catch((second) => {
      throw second instanceof ParamError && second.issues.every(({ code }) => code !== 'limit')
        ? error
        : second;
    });
  });
  const read = await rowReaderOf(source);
  const rows = compared.rows.map((pair) => ({
    current: read(pair.current) as Row | null,
    previous: read(pair.previous) as Row | null,
  }));
  const keyOf = (row: Row) =>
    JSON.stringify([...compared.periods, ...compared.groups].map((name) => row[name]));
  const earlier = new Map(
    rows.flatMap(({ current, previous }) =>
      current && previous ? [[keyOf(current), previous] as const] : [],
    ),
  );
  const measures = measuresIn(
    rows.flatMap(({ current, previous }) => [current ?? [], previous ?? []].flat()),
    compared,
  );
  return { ...compared, rows, measures, earlierOf: (row) => earlier.get(keyOf(row)) };
}

/** As a percentage of the earlier value. There is no change from 0, or from no row. */
export function changeOf(now: unknown, before: unknown): number | undefined {
  if (!isNumber(now) || !isNumber(before) || Number(before) === 0) return undefined;
  return (100 * (Number(now) - Number(before))) / Math.abs(Number(before));
}
