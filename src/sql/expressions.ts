import { isSubquery } from './clauses.js';
import { COMPARISONS, OPERATORS } from './keywords.js';
import { convertedTypeIn, plainName, type Name, type QualifiedName } from './names.js';
import { rolesOf } from './roles.js';
import { inside, keyAt, splitAt, splitAtCommas, unbracket, wordsOf, type Tokens } from './tokens.js';

const AGGREGATES =
  wordsOf(`count count_big sum avg min max total every median mode any_value std corr group_concat
  variance stdev stdevp bit_and bit_or bit_xor bool_and bool_or json_group_array json_group_object`);
const AGGREGATE_PREFIXES = ['stddev', 'var_', 'covar_', 'regr_', 'percentile_', 'approx_'];
const COUNTING = wordsOf('count sum avg');

const NUMBER_FUNCTIONS =
  wordsOf(`count sum avg total abs round floor ceil ceiling trunc sign mod power pow sqrt exp ln log
  length char_length octet_length instr strpos position extract date_part julianday unixepoch cardinality array_length
  json_array_length jsonb_array_length row_number rank dense_rank ntile percent_rank cume_dist`);
const TEXT_FUNCTIONS =
  wordsOf(`strftime to_char date_format format printf substr substring left right trim ltrim rtrim btrim
  lower upper initcap concat concat_ws replace regexp_replace translate lpad rpad split_part json_unquote
  json_extract_path_text jsonb_extract_path_text`);
/** Functions that return one of their arguments. */
const PICKING = wordsOf('coalesce ifnull nullif min max least greatest');
const NUMBER_TYPES = wordsOf(
  'int integer int2 int4 int8 smallint bigint numeric decimal real float float4 float8 double signed unsigned',
);
const TEXT_TYPES = wordsOf('text varchar char character nvarchar citext');

/** What follows a call's arguments: `filter (…)`, `within group (…)`, `over …`. */
export function endOfCall(tokens: Tokens, at: number): { end: number; isWindow: boolean } {
  let end = at + 2;
  if (keyAt(tokens, end) === 'within' && keyAt(tokens, end + 1) === 'group') end += 3;
  if (keyAt(tokens, end) === 'filter' && keyAt(tokens, end + 1) === '(') end += 2;
  if (keyAt(tokens, end + 1) === 'nulls') end += 2;
  const isWindow = keyAt(tokens, end) === 'over' && end + 1 < tokens.length;
  return { end: isWindow ? end + 2 : end, isWindow };
}

function someCall(tokens: Tokens, fits: (tokens: Tokens, at: number) => boolean): boolean {
  return tokens.some((token, at) => {
    if (token.kind === 'brackets') return !isSubquery(token.tokens) && someCall(token.tokens, fits);
    return token.kind === 'word' && keyAt(tokens, at + 1) === '(' && fits(tokens, at);
  });
}

export function callsAggregate(tokens: Tokens, at: number): boolean {
  const name = String(tokens[at]?.text).toLowerCase();
  const { end, isWindow } = endOfCall(tokens, at);
  // With two arguments, SQLite's `max` is `greatest`.
  if (
    isWindow ||
    ((name === 'min' || name === 'max') && splitAtCommas(inside(tokens[at + 1]) ?? []).length > 1)
  )
    return false;
  const isKnown =
    AGGREGATES.has(name) ||
    name.endsWith('agg') ||
    AGGREGATE_PREFIXES.some((start) => name.startsWith(start));
  return isKnown || end > at + 2;
}

/** An expression with a 0 in the place of each aggregate. */
export function withoutAggregates<Binding>(tokens: Tokens<Binding>): Tokens<Binding> {
  let end = 0;
  return tokens.flatMap((token, at): Tokens<Binding> => {
    if (at < end) return [];
    if (token.kind === 'brackets')
      return [isSubquery(token.tokens) ? token : { ...token, tokens: withoutAggregates(token.tokens) }];
    if (token.kind !== 'word' || keyAt(tokens, at + 1) !== '(' || !callsAggregate(tokens, at)) return [token];
    ({ end } = endOfCall(tokens, at));
    return [{ kind: 'number', before: token.before, text: '0', key: '' }];
  });
}

export const callsFunction = (tokens: Tokens, name: string) =>
  someCall(tokens, (level, at) => keyAt(level, at) === name);

export const isWindow = (tokens: Tokens) => someCall(tokens, (level, at) => endOfCall(level, at).isWindow);

/** Whether it has an aggregate, also as the argument of a window function. */
export const holdsAggregateCall = (tokens: Tokens) => someCall(tokens, callsAggregate);

/** Whether it sums up a group. Subqueries have aggregates of their own, and a window is computed later. */
export const isAggregate = (tokens: Tokens | undefined) =>
  tokens !== undefined && holdsAggregateCall(tokens) && !isWindow(tokens);

/** Whether a function is known to return one value for each row. */
export const isScalarFunction = (name: string) =>
  NUMBER_FUNCTIONS.has(name) ||
  TEXT_FUNCTIONS.has(name) ||
  PICKING.has(name) ||
  name === 'cast' ||
  name === 'convert';

/** Whether it calls a function that is not known here, and so may return several rows for one, as `unnest` does. */
export const mayReturnSet = (tokens: Tokens) =>
  someCall(
    tokens,
    (level, at) =>
      rolesOf(level)[at] === 'function' && !isScalarFunction(keyAt(level, at)) && !callsAggregate(level, at),
  );

/** The columns whose values an expression returns unchanged: `coalesce(min(a), b)` → `a`, `b` */
export function returnedColumnsIn(expression: Tokens): QualifiedName[] {
  const tokens = unbracket(expression);
  const column = plainName(tokens);
  if (column) return [column];
  return PICKING.has(soleCall(tokens) ?? '')
    ? splitAtCommas(inside(tokens[1]) ?? []).flatMap(returnedColumnsIn)
    : [];
}

/** The function's name, if the expression is one call and nothing else. */
export function soleCall(tokens: Tokens): string | undefined {
  const isCall =
    tokens[0]?.kind === 'word' &&
    keyAt(tokens, 1) === '(' &&
    rolesOf(tokens)[0] === 'function' &&
    keyAt(tokens, 0) !== 'interval';
  return isCall && endOfCall(tokens, 0).end === tokens.length ? keyAt(tokens, 0) : undefined;
}

/** The name that PostgreSQL gives an expression with no alias: `count(*)::int` → `count`, `cast(t.id as text)` → `id`. */
export function defaultNameOf(expression: Tokens): Name | undefined {
  const tokens = unbracket(expression);
  const cast = tokens.findIndex(({ key }) => key === '::');
  const isCast =
    cast > 0 &&
    rolesOf(tokens)
      .slice(cast)
      .every((role, i) => role === 'modifier' || keyAt(tokens, cast + i) === '::');
  if (isCast) return defaultNameOf(tokens.slice(0, cast));
  const call = soleCall(tokens);
  if (call === 'cast')
    return defaultNameOf(splitAt(inside(tokens[1]) ?? [], ({ key }) => key === 'as')[0] ?? []);
  return call === undefined ? plainName(tokens)?.at(-1) : { text: call, spelling: 'quoted' };
}

/** Whether it is safe to put an operator beside it with no brackets around it. */
export const isWhole = (tokens: Tokens) =>
  (tokens.length === 1 && keyAt(tokens, 0) === '(') ||
  plainName(tokens) !== undefined ||
  soleCall(tokens) !== undefined;

export const isCountSumOrAverage = (tokens: Tokens) => COUNTING.has(soleCall(unbracket(tokens)) ?? '');

/** Whether it divides or averages, so that its result may have more decimals than it shows. */
export const hasQuotient = (tokens: Tokens): boolean =>
  tokens.some(
    (token) =>
      token.key === '/' || token.key === 'avg' || (token.kind === 'brackets' && hasQuotient(token.tokens)),
  );

export type ResultType = 'number' | 'text' | 'json' | undefined;

function resultTypeOfCast(type: string): ResultType {
  if (NUMBER_TYPES.has(type)) return 'number';
  return TEXT_TYPES.has(type) ? 'text' : undefined;
}

/** Of several possible results: text if one is, and a number only if all are. */
export function resultTypeOfAny(yields: readonly ResultType[]): ResultType {
  if (yields.includes('text')) return 'text';
  return yields.length > 0 && yields.every((one) => one === 'number') ? 'number' : undefined;
}

const TYPE_OF_LITERAL: Readonly<Record<string, ResultType>> = { number: 'number', string: 'text' };

/** What an expression is sure to return: `a * 2` a number, `doc->>'n'` text, `doc->'n'` JSON, and `a` either. */
export function resultTypeOf(expression: Tokens): ResultType {
  const tokens = unbracket(expression);
  const keys = tokens.map(({ key }) => key);
  const [first] = tokens;
  if (
    !first ||
    isSubquery(tokens) ||
    keys.some((key) => COMPARISONS.has(key) || (OPERATORS.has(key) && key !== 'over'))
  )
    return undefined;
  if (keys.some((key) => key === '||' || key === '->>' || key === '#>>')) return 'text';
  if (keys.some((key) => key.length === 1 && '+-*/%'.includes(key))) return 'number';
  if (keys.includes('::')) return resultTypeOfCast(keys[keys.lastIndexOf('::') + 1] ?? '');
  if (keys.includes('->') || soleCall(tokens) === 'json_extract') return 'json';
  if (first.kind === 'brackets' && first.key === 'case' && tokens.length === 1) {
    const results = splitAt(first.tokens, ({ key }) => key === 'when').flatMap((branch) =>
      splitAt(branch, ({ key }) => key === 'then' || key === 'else').slice(1),
    );
    return resultTypeOfAny(results.filter((result) => keyAt(result, 0) !== 'null').map(resultTypeOf));
  }
  const name = soleCall(tokens);
  if (name === undefined) return tokens.length > 1 ? undefined : TYPE_OF_LITERAL[first.kind];
  const inner = inside(tokens[1]) ?? [];
  if (name === 'cast')
    return resultTypeOfCast(keyAt(inner, inner.findLastIndex(({ key }) => key === 'as') + 1));
  if (name === 'convert') return resultTypeOfCast(convertedTypeIn(inner)?.key ?? '');
  // A quoted constant takes the type of the other arguments.
  if (PICKING.has(name))
    return resultTypeOfAny(
      splitAtCommas(inner)
        .filter((one) => one[0]?.kind !== 'string' || one.length > 1)
        .map(resultTypeOf),
    );
  if (NUMBER_FUNCTIONS.has(name)) return 'number';
  return TEXT_FUNCTIONS.has(name) ? 'text' : undefined;
}
