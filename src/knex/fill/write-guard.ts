// A write must not be left with a WHERE that every row meets.
import type { Group } from '../../conditions/condition.js';
import { negate } from '../../conditions/logic.js';
import { isAlwaysTrue } from '../../conditions/truth.js';
import { chosenIn } from '../../conditions/written-condition.js';
import type { ConditionItem, Node, SqlCondition, WriteGuard } from '../tree/nodes.js';
import { is } from '../tree/pieces.js';
import { DROPPED } from './filler.js';
import type { Filler } from './filler.js';

/** What may be so of a condition whatever the row holds; `undefined` if it has dropped out. */
type Truth = { readonly always: boolean; readonly never: boolean } | undefined;

const DEPENDS: Truth = { always: false, never: false };

const opposite = (truth: Truth): Truth => truth && { always: truth.never, never: truth.always };

function combine(kind: Group['kind'], truths: readonly Truth[]): Truth {
  const present = truths.filter((truth) => truth !== undefined);
  if (present.length === 0) return undefined;
  if (kind === 'any') return opposite(combine('all', present.map(opposite)));
  return { always: present.every(({ always }) => always), never: present.some(({ never }) => never) };
}

function ofWritten(written: SqlCondition, filler: Filler): Truth {
  if (written.kind === 'native') return truthOf(written.content.node, filler);
  if (written.kind === 'choice') return ofWritten(chosenIn(written, filler.bySite), filler);
  if (written.kind === 'not') return opposite(ofWritten(written.part, filler));
  if ('parts' in written)
    return combine(
      written.kind,
      written.parts.map((part) => ofWritten(part, filler)),
    );
  const condition = filler.bySite[written.site];
  return condition && { always: isAlwaysTrue(condition), never: isAlwaysTrue(negate(condition)) };
}

/** AND binds tighter than OR, so the list is an OR of runs. */
function ofList(items: readonly ConditionItem[], filler: Filler): Truth {
  const runs: Truth[][] = [[]];
  for (const { or, node } of items) {
    if (or) runs.push([]);
    runs.at(-1)?.push(truthOf(node, filler));
  }
  return combine(
    'any',
    runs.map((run) => combine('all', run)),
  );
}

function truthOf(node: Node, filler: Filler): Truth {
  if (is(node, 'group')) return ofList(node.items, filler);
  if (is(node, 'clause') || is(node, 'condition')) return ofWritten(node.written, filler);
  if (is(node, 'known')) return { always: node.holds, never: !node.holds };
  if (is(node, 'guarded')) return filler.usesAny(node.sites) ? truthOf(node.node, filler) : undefined;
  if (is(node, 'props') && is(node.props.value, 'group'))
    return (node.props.not ? opposite : (truth: Truth) => truth)(truthOf(node.props.value, filler));
  const dryRun = filler.forDryRun();
  if (dryRun.fill(node) === DROPPED) return undefined;
  if (is(node, 'allOrNone')) return truthOf(node.node, filler);
  // Nothing can be said of other SQL once a condition within it has gone: `? is null or …`, `id in (select id … where ?)`.
  return dryRun.emptied > 0 ? { always: true, never: true } : DEPENDS;
}

const holdsForEveryRow = (where: Node, filler: Filler) => truthOf(where, filler)?.always !== false;

export function guardWrite({ where, requirement }: WriteGuard, filler: Filler): void {
  if (holdsForEveryRow(where, filler)) filler.refuseUnmetRequirement(requirement);
}
