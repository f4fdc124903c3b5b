import type { WrittenCondition } from '../../../conditions/written-condition.js';
import { is, itemsOf } from '../../node-tools.js';
import type { Node } from '../../nodes.js';

/** The sites of which one must be filled for something to remain; `undefined` if it always remains. */
export type Dependencies = readonly number[] | undefined;

export function anyDependency(dependencies: readonly Dependencies[]): Dependencies {
  return dependencies.includes(undefined) ? undefined : (dependencies as number[][]).flat();
}

function ofCondition(written: WrittenCondition): Dependencies {
  if (written.kind === 'site') return [written.site];
  if (written.kind === 'not') return ofCondition(written.part);
  return written.kind === 'native'
    ? dependenciesOf(written.content as Node)
    : anyDependency(written.parts.map(ofCondition));
}

/** Raw SQL that only joins placeholders says nothing once they are absent, though it is not dropped. */
function ofRaw(bindings: Node): Dependencies {
  const [sql] = itemsOf(bindings);
  if (!is(sql, 'sql')) return undefined;
  const dependencies = sql.pieces.map((piece) => {
    if (typeof piece !== 'string')
      return is(piece.node, 'condition') ? dependenciesOf(piece.node) : undefined;
    return /^(?:[\s()]|\b(?:and|or|not)\b)*$/i.test(piece) ? [] : undefined;
  });
  return anyDependency(dependencies);
}

export function dependenciesOf(node: Node): Dependencies {
  if (is(node, 'guarded')) return dependenciesOf(node.node) ?? node.sites;
  if (is(node, 'value')) return [node.site];
  if (is(node, 'together')) return node.values.map(({ site }) => site);
  if (is(node, 'condition') || is(node, 'clause')) return ofCondition(node.written);
  if (is(node, 'raw')) return ofRaw(node.bindings);
  if (is(node, 'list')) return anyDependency(node.items.map(dependenciesOf));
  if (is(node, 'group') || is(node, 'clauses'))
    return anyDependency(node.items.map((item) => dependenciesOf(item.node)));
  if (!is(node, 'props')) return undefined;
  return node.sheds
    ? anyDependency(Object.values(node.props).map(dependenciesOf))
    : dependenciesOf(node.props.value);
}
