import type { Outline } from '../../conditions/outline.js';
import { is, itemsOf } from '../node-tools.js';
import type { Node } from '../nodes.js';

/** The sites of which one must be filled for something to remain; `undefined` if it always remains. */
export type Lifeline = readonly number[] | undefined;

export function anyLifeline(lifelines: readonly Lifeline[]): Lifeline {
  return lifelines.includes(undefined) ? undefined : (lifelines as number[][]).flat();
}

function ofOutline(outline: Outline): Lifeline {
  if (outline.kind === 'hole') return [outline.site];
  if (outline.kind === 'not') return ofOutline(outline.part);
  return outline.kind === 'native'
    ? lifelineOf(outline.content as Node)
    : anyLifeline(outline.parts.map(ofOutline));
}

/** Raw SQL that only joins placeholders says nothing once they are absent, though it is not dropped. */
function ofRaw(bindings: Node): Lifeline {
  const [sql] = itemsOf(bindings);
  if (!is(sql, 'sql')) return undefined;
  const lifelines = sql.pieces.map((piece) => {
    if (typeof piece !== 'string') return is(piece.node, 'condition') ? lifelineOf(piece.node) : undefined;
    return /^(?:[\s()]|\b(?:and|or|not)\b)*$/i.test(piece) ? [] : undefined;
  });
  return anyLifeline(lifelines);
}

export function lifelineOf(node: Node): Lifeline {
  if (is(node, 'guarded')) return lifelineOf(node.node) ?? node.sites;
  if (is(node, 'value')) return [node.site];
  if (is(node, 'together')) return node.values.map(({ site }) => site);
  if (is(node, 'condition') || is(node, 'clause')) return ofOutline(node.outline);
  if (is(node, 'raw')) return ofRaw(node.bindings);
  if (is(node, 'list')) return anyLifeline(node.items.map(lifelineOf));
  if (is(node, 'group') || is(node, 'clauses'))
    return anyLifeline(node.items.map((item) => lifelineOf(item.node)));
  if (!is(node, 'props')) return undefined;
  return node.sheds ? anyLifeline(Object.values(node.props).map(lifelineOf)) : lifelineOf(node.props.value);
}
