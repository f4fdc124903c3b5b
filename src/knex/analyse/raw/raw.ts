import { LIST_OF_VALUES, ONE_VALUE } from '../../../contract/value-predicates.js';
import type { Marker, NamedMark } from '../../../placeholders/marker.js';
import { argument, is, itemsOf, list, sqlNode } from '../../node-tools.js';
import type { Node, Piece, RawNode, ValueNode } from '../../nodes.js';
import { firstMarker } from '../../snapshot/walk.js';
import { analysePlaceholder } from '../conditions/placeholder.js';
import type { Context } from '../context.js';
import { resolvePieces, siteContextOf } from '../names/columns.js';
import type { Resolved } from '../names/columns.js';
import { piecesOf, sketchOf } from '../names/raw-text.js';

const OPENS_LIST = /\s*(?:(\bnot\s+in|(?:<>|!=)\s*all)|\bin|(?<![<>!])=\s*any)\s*\(\s*$/i;
const CLOSES_LIST = /^\s*\)/;
const COMPARES = String.raw`(?:[<>]=?|!?=|<>|\b(?:not\s+)?(?:between(?:\s+\S+\s+and)?|in\s*\((?:[^()]*,)?))`;
const AFTER_COMPARISON = new RegExp(String.raw`(?<![->])${COMPARES}\s*$`, 'i');
const AFTER_COLUMN = new RegExp(
  String.raw`(?:^|\(|,|\b(?:and|or|not|when|where|on|set)\s)\s*([\p{L}_"\x60][\p{L}\p{N}_."\x60]*)\s*${COMPARES}\s*$`,
  'iu',
);
const BEFORE_COMPARISON = /^\s*(?:[<>=]|!=|(?:not\s+)?(?:between|in)\b)/i;

const isCompared = (before: string, after: string) =>
  AFTER_COMPARISON.test(before) || BEFORE_COMPARISON.test(after);

/** SQLite compares an expression with text as if every number were smaller, and so would quietly miss rows. */
export function demandType(
  marker: Marker<NamedMark>,
  compared: Resolved | undefined,
  { dialect }: Context,
): void {
  if (!dialect.compareUntyped || marker.mark.options.type !== undefined) return;
  if (compared && (compared.numeric || !compared.column.computed)) return;
  throw marker.error(`may be compared with an expression, and needs a type, such as 'number' or 'string'`);
}

function analyseValue(
  marker: Marker<NamedMark>,
  before: string,
  after: string,
  isList: boolean,
  context: Context,
) {
  const name = AFTER_COLUMN.exec(before)?.[1];
  const isUntyped = marker.mark.options.type === undefined;
  const compared = name && isUntyped ? resolvePieces([name], { ...context, clause: 'column' }) : undefined;
  if (isCompared(before, after)) {
    demandType(marker, context.clause === 'having' ? undefined : compared, context);
  }
  const siteContext = { ...siteContextOf(context), required: context.writes || !context.conditional };
  return context.declarations.value(marker, siteContext, isList ? LIST_OF_VALUES : ONE_VALUE, compared);
}

/** Binds the placeholders among the pieces of raw SQL. */
export function analysePieces(original: readonly Piece[], context: Context): Piece[] {
  const pieces = [...original];
  original.forEach((piece, i) => {
    if (typeof piece === 'string') return;
    if (!is(piece.node, 'marker')) {
      pieces[i] = { ...piece, node: context.analyse(piece.node) };
      return;
    }
    const { marker } = piece.node;
    if (piece.as === 'identifier') throw marker.error('stands for an identifier. Bind it with ? or :name');
    if (!marker.is('value')) {
      pieces[i] = argument({ kind: 'condition', written: analysePlaceholder(marker, context) });
      return;
    }
    const [before, after] = [pieces[i - 1], pieces[i + 1]];
    const opening =
      typeof before === 'string' &&
      typeof after === 'string' &&
      CLOSES_LIST.test(after) &&
      OPENS_LIST.exec(before);
    let form: ValueNode['form'] = 'raw';
    if (opening) {
      form = opening[1] ? 'not in' : 'in';
      pieces[i - 1] = before.slice(0, opening.index);
      pieces[i + 1] = after.replace(CLOSES_LIST, '');
    }
    const [left, right] = [sketchOf(original.slice(0, i)), sketchOf(original.slice(i + 1))];
    const site = analyseValue(marker, left, right, !!opening, context);
    const isArgument = !isCompared(left, right) && !left.endsWith('*') && !right.startsWith('*');
    pieces[i] = argument({ kind: 'value', site, name: marker.name, form, isArgument });
  });
  return pieces;
}

export function analyseRaw(raw: RawNode, context: Context): Node {
  const pieces = piecesOf(raw);
  const given = is(raw.bindings, 'props') ? Object.values(raw.bindings.props) : itemsOf(raw.bindings);
  const unused = given.filter(
    (node) => !pieces.some((piece) => typeof piece === 'object' && piece.node === node),
  );
  const lost = firstMarker(list(unused));
  if (lost) throw lost.error('is a binding that its raw SQL never uses');
  // It stays a real `Raw`, as Knex tests for one in places, and holds the rest as its only binding.
  const content = { ...raw.content, sql: '?', before: undefined, after: undefined };
  return { kind: 'raw', content, bindings: list([sqlNode(...analysePieces(pieces, context))]) };
}
