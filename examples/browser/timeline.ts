// A report over time: its empty periods, and the range that it is compared with.
import { ParamError } from 'knex-grinder';
import type { ComparedReport, Template } from 'knex-grinder';
import type { Control } from './controls.js';
import type { Row } from './datasets.js';

const EARLIER = { 'the period before': 'previous', 'the year before': 'year' } as const;

export const COMPARE_CONTROL: Control = {
  key: 'compare',
  label: 'Compare with',
  type: 'radio',
  choices: ['nothing', ...Object.keys(EARLIER)],
  usual: ['nothing'],
};

export interface Timeline {
  /** Every row in the order of its period, and not one page. */
  pairs: { current: Row; previous?: Row | null }[];
  /** Set if the request asks for a comparison. */
  earlier?: ComparedReport<Row>['previous'];
}

export async function timelineOf(
  report: Template,
  field: string,
  params: URLSearchParams,
): Promise<Timeline> {
  // A period with no sales has no average and no largest sale.
  const fill = { revenue: 0, orders: 0, stores: 0 };
  const asked = params.get(COMPARE_CONTROL.key) || 'nothing';
  if (asked === 'nothing')
    return { pairs: (await report.series(params, { fill })).map((current) => ({ current })) };
  if (!Object.hasOwn(EARLIER, asked)) {
    const message = `compare must be one of ${COMPARE_CONTROL.choices?.join(', ')}`;
    throw new ParamError([{ param: 'compare', code: 'invalid_value', message }]);
  }
  const { rows, previous } = await report.compare(params, field, {
    to: EARLIER[asked as keyof typeof EARLIER],
    fill,
  });
  return {
    pairs: rows.flatMap((pair) => (pair.current ? [{ ...pair, current: pair.current }] : [])),
    earlier: previous,
  };
}

/** `+12.5%`. There is no change from nothing. */
export function changeOf(now: unknown, before: unknown): string {
  const format = { style: 'percent', signDisplay: 'exceptZero', minimumFractionDigits: 1 } as const;
  return Number(before) ? (Number(now) / Number(before) - 1).toLocaleString('en', format) : '–';
}
