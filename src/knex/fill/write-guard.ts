// A write must not be left with a WHERE that every row meets.
import type { Comparison, Group } from '../../conditions/condition.js';
import { negate } from '../../conditions/logic.js';
import { isAlwaysTrue } from '../../conditions/truth.js';
import { chosenIn } from '../../conditions/written-condition.js';
import type { ConditionItem, Node, Requirement, SqlCondition, WriteGuard } from '../tree/nodes.js';
import { is } from '../tree/pieces.js';
import { DROPPED, type Filler } from './filler.js';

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
  const ofPart = (part: SqlCondition) => ofWritten(part, filler);
  if ('parts' in written) return combine(written.kind, written.parts.map(ofPart));
  const condition = filler.bySite[written.site];
  if (!condition) return written.whenAbsent && ofPart(written.whenAbsent);
  return { always: isAlwaysTrue(condition), never: isAlwaysTrue(negate(condition)) };
}

/** AND binds tighter than OR, so the list is an OR of runs. */
function ofList(items: readonly ConditionItem[], filler: Filler): Truth {
  const runs: Truth[][] = [[]];
  for (const item of items) {
    if (filler.startsWithOr(item)) runs.push([]);
    runs.at(-1)?.push(truthOf(item.node, filler));
  }
  const truths = runs.map((run) => combine('all', run));
  return combine('any', truths);
}

const dropsOut = (node: Node, filler: Filler) => filler.forDryRun().fill(node) === DROPPED;

/** A node, and all those within it that this request's query has. */
function nodesIn(outer: Node, filler: Filler): Node[] {
  const nodes: Node[] = [];
  function fillAndNote(this: Filler, node: Node): unknown {
    nodes.push(node);
    return filler.fill.call(this, node);
  }
  filler.forDryRun(fillAndNote).fill(outer);
  return nodes;
}

/** Whether a condition has wholly dropped out, has NULL for an absent value, or is NOT IN of nothing. */
function isEmptied(node: Node, filler: Filler): boolean {
  if (is(node, 'query')) return dropsOut(node.where, filler);
  if (is(node, 'condition'))
    return dropsOut({ kind: 'clause', list: 'where', bool: 'and', written: node.written }, filler);
  if (is(node, 'untypedComparison')) return isEmptied(node.value, filler);
  if (!is(node, 'value')) return false;
  const given = filler.bySite[node.site] as Comparison | undefined;
  return given ? node.form === 'not in' && given.values.length === 0 : node.whenAbsent === 'null';
}

function truthOf(node: Node, filler: Filler): Truth {
  if (is(node, 'group')) return ofList(node.items, filler);
  if (is(node, 'clause') || is(node, 'condition')) return ofWritten(node.written, filler);
  if (is(node, 'known')) return { always: node.holds, never: !node.holds };
  if (is(node, 'guarded')) return filler.usesAny(node.sites) ? truthOf(node.node, filler) : undefined;
  if (is(node, 'props') && is(node.props.value, 'group'))
    return (node.props.not ? opposite : (truth: Truth) => truth)(truthOf(node.props.value, filler));
  if (dropsOut(node, filler)) return undefined;
  if (is(node, 'allOrNone')) return truthOf(node.node, filler);
  // Nothing can be said of other SQL once a condition within it has gone: `? is null or …`, `id in (select id … where ?)`.
  return nodesIn(node, filler).some((inner) => isEmptied(inner, filler))
    ? { always: true, never: true }
    : DEPENDS;
}

export function refuseUnmetRequirement({ sites, reason }: Requirement, filler: Filler): void {
  const { contract } = filler.template;
  const own = contract.sites.filter(({ index }) => sites.includes(index));
  const names = own.map(({ role, name }) => (role === 'fields' ? contract.settings.keys.filter : name));
  const [first = '', ...others] = new Set(names);
  const alternatives = others.length > 0 ? ` (or ${others.join(', or ')})` : '';
  // A callback for false is left out because the flag was sent, so the flag is not missing.
  const problem =
    filler.usesAny(sites) || own[0]?.role === 'whenFalse'
      ? `must rule out some rows: as it is, ${reason}`
      : `is required${alternatives}: without it ${reason}`;
  filler.refuse(first, 'required', problem);
}

export function guardWrite({ where, requirement }: WriteGuard, filler: Filler): void {
  if (truthOf(where, filler)?.always !== false) refuseUnmetRequirement(requirement, filler);
}
