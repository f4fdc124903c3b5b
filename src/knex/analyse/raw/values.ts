// A `value()` in raw SQL. What stands around it says whether it may be a list, and what type it is bound as.
import { isRowCountClause } from '../../../contract/clause-name.js';
import {
  asRowCount,
  END_OF_VALUE,
  LIST_OF_VALUES,
  ONE_VALUE,
  PRESENCE,
} from '../../../contract/value-predicates.js';
import type { Marker, NamedMark } from '../../../placeholders/marker.js';
import {
  comparedColumn,
  isCastToArray,
  isCompared,
  isComparedByEnd,
  isTestedForNull,
  jsonComparisonAt,
  listOperatorBefore,
  useOf,
  type Position,
} from '../../../sql/surroundings.js';
import { inside, keyAt } from '../../../sql/tokens.js';
import { markerAt, type SqlTokens } from '../../snapshot/tokens.js';
import type { ValueNode } from '../../tree/nodes.js';
import { requireType } from '../conditions/placeholder.js';
import { inClause, type Context } from '../context.js';
import { resolveTokens } from '../names/columns.js';
import { siteContextOf } from '../names/site-context.js';

const whenAbsent = ({ mark: { options } }: Marker<NamedMark>) =>
  options.required === false || options.nullable ? 'null' : 'refuse';

function absentRowCount({ tokens, at }: Position, { clause, dialect }: Context): string | undefined {
  // In MySQL's `limit a, b`, the first is the offset.
  if (clause === 'offset' || (clause === 'limit' && keyAt(tokens, at + 1) === ',')) return '0';
  return clause === 'limit' || clause === 'fetch' ? dialect.paging.noLimit : undefined;
}

export function analyseRawValue(
  marker: Marker<NamedMark>,
  position: Position,
  context: Context,
  listed?: 'in' | 'not in',
): ValueNode {
  const { dialect, declarations, clause } = context;
  const isUntyped = marker.mark.options.type === undefined;
  const isArray = !listed && dialect.values.hasArrays && isCastToArray(position);
  const single = isTestedForNull(position) ? 'presence' : 'one';
  const form = listed ?? (isArray ? 'array' : single);
  const column = isUntyped ? (comparedColumn(position) as SqlTokens | undefined) : undefined;
  const compared = column && resolveTokens(column, inClause('column', context));
  if (isCompared(position)) requireType(marker, clause === 'having' ? undefined : compared, context);
  const isRowCount = isUntyped && isRowCountClause(clause);
  const siteContext = { ...siteContextOf(context), required: context.writes || !context.conditional };
  const one = isComparedByEnd(position) ? END_OF_VALUE : ONE_VALUE;
  const predicate = form === single ? { one, presence: PRESENCE }[single] : LIST_OF_VALUES;
  const site = declarations.value(isRowCount ? asRowCount(marker) : marker, siteContext, predicate, compared);
  return {
    kind: 'value',
    site,
    name: marker.name,
    form,
    whenAbsent: whenAbsent(marker),
    use: useOf(position),
    absentAs: absentRowCount(position, context),
  };
}

/** The `value()` that is all of a list in `in (?)` or `= any(?)`, and how many tokens before the brackets go with it. */
export function listAt(position: Position & { tokens: SqlTokens }) {
  const inner = inside(position.tokens[position.at]);
  const marker = inner?.length === 1 ? markerAt(inner[0]) : undefined;
  const operator = marker && listOperatorBefore(position.tokens, position.at);
  if (!inner || !operator || !marker.is('value')) return undefined;
  const form: 'in' | 'not in' = operator.negated ? 'not in' : 'in';
  return { marker, form, length: operator.length, position: { tokens: inner, at: 0, outer: position } };
}

/** The comparison of an untyped `value()` with JSON that ends at this token, where the database would never find a number equal. */
export function untypedJsonAt(position: Position & { tokens: SqlTokens }, { dialect }: Context) {
  const marker = markerAt(position.tokens[position.at]);
  if (
    !marker?.is('value') ||
    marker.mark.options.type !== undefined ||
    dialect.values.untyped?.neededFor !== 'json'
  )
    return undefined;
  const found = jsonComparisonAt(position);
  if (found?.sign === 'between')
    throw marker.error("is compared with JSON, and needs a type, such as 'number' or 'string'");
  return found && { ...found, marker };
}
