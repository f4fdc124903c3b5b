import type { Declarations } from '../../contract/declarations.js';
import type { Switch } from '../../contract/site.js';
import { splitSuffix } from '../../contract/split-suffix.js';
import type { FlagMark, Marker } from '../../placeholders/marker.js';
import { isWindow } from '../../sql/expressions.js';
import { columnsIn, isStar, plainName, splitAlias, type Name, type QualifiedName } from '../../sql/names.js';
import { parseSelectList } from '../../sql/select.js';
import { inBrackets, trimStart, wordToken } from '../../sql/tokens.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Client, Grouping } from '../internals/builder.js';
import { itemsOf, type ClauseSnapshot, type Snapshot, type StatementSnapshot } from '../snapshot/snapshot.js';
import { snapshot } from '../snapshot/take.js';
import { exactSignatureOf, splitName, tokenisePieces, tokensOf, type SqlTokens } from '../snapshot/tokens.js';
import type { SqlColumn } from '../tree/nodes.js';
import { argument, identifier, is } from '../tree/pieces.js';

/** One result column of a query, or a `*`. */
export interface Output {
  readonly name: Name | undefined;
  /** Absent where the expression cannot be written a second time. */
  readonly tokens: SqlTokens | undefined;
  /** Set if it is a plain column, renamed or not, or a `*`. */
  readonly column: QualifiedName | undefined;
  readonly isWindow: boolean;
  /** Whether it sorts as its name and not as its `tokens`. */
  readonly sortsByName?: boolean;
  /** Whether a request decides if it is there. */
  readonly conditional?: boolean | undefined;
  /** What decides that, unless it is an `optional`. */
  readonly shownIf?: Switch | undefined;
  /** Whether it is in a callback of a flag. */
  readonly isInFlag?: boolean;
  /** Set if a flag decides whether its name means this result column, or something else. */
  readonly sharesName?: boolean;
}

const nameOf = (alias: Snapshot) =>
  typeof alias === 'string' ? ({ text: alias.trim(), spelling: 'bound' } as const) : undefined;

/** A result column whose expression is not known. */
const UNKNOWN: Output = { name: undefined, tokens: undefined, column: undefined, isWindow: false };

export function outputOf(item: SqlTokens, given?: Name): Output {
  const [expression, alias] = splitAlias(item);
  const tokens = trimStart(expression);
  const column = plainName(tokens);
  return {
    name: given ?? alias ?? (isStar(column) ? undefined : column?.at(-1)),
    tokens,
    column,
    isWindow: isWindow(tokens),
  };
}

/** A placeholder that switches a column on. With an expression, the result takes the placeholder's name. */
function ofSwitch(marker: Marker, context: OutlineContext): Output {
  const unknown = { ...UNKNOWN, name: nameOf(marker.name), conditional: true };
  if (marker.is('choice'))
    return { ...unknown, tokens: tokensOfValue(marker, context), shownIf: { name: marker.name } };
  if (!marker.is('placeholder')) return unknown;
  const { base } = splitSuffix(marker, context.declarations.settings);
  const { column = base } = marker.mark.options;
  const output = outputOf(tokensOfValue(column, context));
  return { ...output, name: output.name ?? nameOf(base), conditional: true, shownIf: { name: marker.name } };
}

function ofItem(item: Snapshot, context: OutlineContext, alias?: Name): Output[] {
  if (is(item, 'object'))
    return Object.entries(item.props).flatMap(([key, part]) => ofItem(part, context, nameOf(key)));
  if (is(item, 'list')) return item.items.flatMap((part) => ofItem(part, context));
  if (!is(item, 'marker'))
    return parseSelectList(tokensOf(item, context.dialect), context.dialect.grammar.lexicon).items.map(
      (tokens) => outputOf(tokens, alias),
    );
  const { marker } = item;
  if (marker.is('choice') && !alias) {
    return [...marker.mark.byKey].map(([key, option]) => ({
      ...outputOf(tokensOfValue(option, context), nameOf(key)),
      conditional: true,
      shownIf: { name: marker.name, option: key },
    }));
  }
  const output = ofSwitch(marker, context);
  return [{ ...output, name: alias ?? output.name }];
}

function ofAggregate(
  { method, value, alias, aggregateDistinct }: ClauseSnapshot['props'],
  context: OutlineContext,
): Output[] {
  const { dialect } = context;
  const call = (item: Snapshot, name: Name | undefined): Output => {
    const isRow = aggregateDistinct && is(item, 'list') && dialect.knex.countsDistinctRows;
    const around = (tokens: SqlTokens | undefined) => {
      if (!tokens) return undefined;
      const [first, ...rest] = isRow ? [inBrackets(tokens)] : tokens;
      return [
        wordToken(String(method)),
        inBrackets(aggregateDistinct ? [wordToken('distinct'), { ...first!, before: ' ' }, ...rest] : tokens),
      ];
    };
    const isSwitch = is(item, 'marker');
    const shownIf = isSwitch ? { name: item.marker.name } : undefined;
    const tokens = around(isSwitch ? ofSwitch(item.marker, context).tokens : tokensOf(item, dialect));
    return { ...UNKNOWN, name, tokens, conditional: isSwitch, shownIf };
  };
  if (is(value, 'object')) return Object.entries(value.props).map(([name, item]) => call(item, nameOf(name)));
  if (typeof value !== 'string') return [call(value, is(value, 'marker') ? nameOf(alias) : undefined)];
  const [column, own] = splitName(value);
  return [call(column, nameOf(own ?? alias))];
}

/** `jsonExtract(column, path, alias)`, or a list of such triples. */
function ofJson({ method, params }: ClauseSnapshot['props'], { dialect }: OutlineContext): Output[] {
  const given = is(params, 'object') ? params.props : {};
  const extractions = is(given.column, 'list') ? given.column.items : [params];
  return extractions.map((one) => {
    const [column, path, alias] = is(one, 'object')
      ? [one.props.column, one.props.path, one.props.alias]
      : itemsOf(one);
    const [before, between, after] = dialect.knex.jsonExtract;
    const pieces = [before, identifier(column), between, argument(path), after];
    const tokens = method === 'jsonExtract' ? tokenisePieces(pieces, dialect).tokens : undefined;
    return { ...UNKNOWN, name: nameOf(alias), tokens, sortsByName: true };
  });
}

function ofStatement({ props: statement }: ClauseSnapshot, context: OutlineContext): Output[] {
  const { type, value, alias, distinctOn } = statement;
  if (distinctOn) return [];
  if (type === 'aggregate' || type === 'aggregateRaw') return ofAggregate(statement, context);
  if (type === 'json') return ofJson(statement, context);
  if (type === 'analytic') return [{ ...UNKNOWN, name: nameOf(alias), isWindow: true, sortsByName: true }];
  return itemsOf(value).flatMap((item) => ofItem(item, context));
}

/** What the statements of a SELECT or a GROUP BY list. */
export function outputsIn(
  statements: readonly StatementSnapshot[],
  grouping: Grouping,
  context: OutlineContext,
): Output[] {
  return statements.flatMap((statement) => {
    if (statement.kind !== 'optional')
      return statement.props.grouping === grouping ? ofStatement(statement, context) : [];
    const { marker } = statement;
    return outputsIn(statement.statements, grouping, context).map((output) => {
      if (!marker.is('flag')) return { ...output, conditional: true, shownIf: undefined };
      const isKnown = !output.conditional || output.shownIf;
      const shownIf = isKnown ? withinFlag(output.shownIf, marker) : undefined;
      return { ...output, conditional: true, shownIf, isInFlag: true };
    });
  });
}

/** The switch of something in a callback of a flag. `own` is the one that it has there. */
export function withinFlag(own: Switch | undefined, flag: Marker<FlagMark>): Switch {
  return own ? { ...own, within: withinFlag(own.within, flag) } : { name: flag.name, when: flag.mark.when };
}

const isSameName = (a: Name | undefined, b: Name | undefined) =>
  !!a && a.text.toLowerCase() === b?.text.toLowerCase();

/** Where flags give one name to different expressions, only the name is right for every request. */
export function withSharedNames(outputs: readonly Output[]): readonly Output[] {
  if (!outputs.some(({ isInFlag }) => isInFlag)) return outputs;
  const signatureOf = ({ tokens }: Output) => tokens && exactSignatureOf(tokens);
  return outputs.map((output) => {
    const { name, tokens = [], column, isInFlag, sortsByName = false } = output;
    // Without the flag, the name of `price * 2 as price` is the table's column.
    if (isInFlag && !column && columnsIn(tokens).some((one) => isSameName(name, one.at(-1))))
      return { ...output, sharesName: true, sortsByName: true };
    const same = outputs.filter((other) => isSameName(name, other.name));
    if (same.length < 2 || !same.some((other) => other.isInFlag)) return output;
    const differs = same.some((other) => signatureOf(other) !== signatureOf(output));
    return { ...output, sharesName: true, sortsByName: differs || sortsByName };
  });
}

export interface OutlineContext {
  readonly dialect: Dialect;
  readonly client: Client;
  readonly declarations: Declarations<SqlColumn>;
}

/** The tokens of a column or an option, in any form that Knex takes. */
export const tokensOfValue = (value: unknown, { client, dialect }: OutlineContext) =>
  tokensOf(snapshot(value, client), dialect);
