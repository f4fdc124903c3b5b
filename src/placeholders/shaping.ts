// What lets a request shape a report, and not only filter it.
import type { Knex } from 'knex';
import type { Epoch, Storage } from '../conditions/field.js';
import { PERIOD_UNITS, type PeriodUnit } from '../values/time/calendar.js';
import { CallSite } from './call-site.js';
import { booleansProblem, nameProblem, optionsProblem, unknownNameProblem, toOptions } from './check-spec.js';
import type { Choice, LastPart, Limit, Period } from './declared.js';
import type { ChoiceOptions, Column } from './field-spec.js';
import { create } from './index.js';
import type { LimitMark } from './marker.js';

type KeysOf<Options> = Options extends readonly (infer Name)[] ? LastPart<Name> : keyof Options & string;

function optionsOfChoiceProblem(entries: readonly (readonly [string, unknown])[]): string | undefined {
  if (entries.length === 0 || new Set(entries.map(([key]) => key)).size < entries.length)
    return 'needs options, each with a key of its own';
  const bad = entries.find(
    ([key, option]) =>
      !/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_-]*$/u.test(key) ||
      (typeof option !== 'string' && Object(option) !== option),
  );
  return (
    bad &&
    `has the option "${bad[0]}", which needs a key of letters, digits and underscores, and a column or an expression`
  );
}

/**
 * The request picks among your expressions, by key: columns in SELECT and GROUP BY, sorts in ORDER BY,
 * conditions in WHERE.
 *
 *     const by = choice('by', { country: 'billing_country', month: period('sold_on', 'month') });
 *     db('sales').select(by).sum('amount').groupBy(by)   // by=country: select billing_country as country, …
 */
export function choice<
  const Name extends string,
  const Options extends Readonly<Record<string, Column>> | readonly string[],
  const Settings extends ChoiceOptions = { many: false },
>(
  name: Name,
  options: Options,
  settings?: Settings,
): Choice<Name, KeysOf<Options>, Settings extends { many: true } ? true : false> {
  const entries = Array.isArray(options)
    ? options.map((column) => [String(column).split('.').at(-1)!, column] as const)
    : Object.entries(options ?? {});
  const problem =
    nameProblem(name) ??
    unknownNameProblem('option', Object.keys(settings ?? {}), ['many', 'required', 'label']) ??
    booleansProblem(settings ?? {}, 'many', 'required') ??
    optionsOfChoiceProblem(entries);
  return create(
    name,
    { kind: 'choice', byKey: new Map(entries), options: { ...settings } },
    new CallSite(choice),
    problem,
  );
}

/**
 * The first day of the column's day, week, month, quarter or year, as `YYYY-MM-DD` text. An hour is `YYYY-MM-DD HH:00`.
 * For a `datetime` it is in the template's zone. An unknown unit is a `TemplateError`.
 *
 *     db('sales').select({ month: period('sold_on', 'month') })   // 2025-03-01
 */
export function period(
  column: Column,
  unit: PeriodUnit,
  field:
    | 'date'
    | 'datetime'
    | { readonly type?: 'date' | 'datetime'; readonly storage?: Storage; readonly epoch?: Epoch } = {},
): Period {
  const options = toOptions(field);
  const { type = 'date' } = options;
  const problem =
    unknownNameProblem('unit', [unit], PERIOD_UNITS) ??
    (unit === 'hour' && options.type === 'date'
      ? "cannot take the hour of a date. Pass 'datetime'"
      : undefined) ??
    unknownNameProblem('type', [type], ['date', 'datetime']) ??
    optionsProblem({ ...options, type });
  return create('period', { kind: 'period', column, unit, options }, new CallSite(period), problem);
}

/**
 * For `.modify()`: a LIMIT that the request chooses. With none sent it is the default, or else `max`.
 *
 *     db('sales').orderBy('amount', 'desc').modify(limit('top', { max: 100 }))   // top=10: limit 10
 */
export function limit<const Name extends string>(
  name: Name,
  options: LimitMark['options'] = {},
): Limit<Name> {
  const { max = 0 } = options;
  const problem =
    nameProblem(name) ??
    unknownNameProblem('option', Object.keys(options), ['max', 'label']) ??
    (Number.isSafeInteger(max) && max >= 0 ? undefined : 'needs a whole number for max');
  const marker = create<Knex.Raw>(
    name,
    { kind: 'limit', options: { ...options } },
    new CallSite(limit),
    problem,
  );
  const modify: (query: Knex.QueryBuilder) => void = (query) => void query.where(marker);
  // Passed to Knex's own limit(), it would be dropped with only a warning.
  Object.assign(modify, { marker, [Symbol.toPrimitive]: () => String(marker) });
  return modify as Limit<Name>;
}
