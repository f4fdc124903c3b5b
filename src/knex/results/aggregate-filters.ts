import type { Condition } from '../../conditions/condition.js';
import { leavesOf } from '../../conditions/logic.js';
import { chosenIn } from '../../conditions/written-condition.js';
import type { DeclaredField, Site } from '../../contract/site.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import { DROPPED, type Filler } from '../fill/filler.js';
import type { ConditionList } from '../model/template.js';
import { sqlColumns } from '../tree/node-tools.js';
import type { Node, OwnCondition, SqlCondition } from '../tree/nodes.js';
import { is } from '../tree/pieces.js';
import type { Subject } from '../tree/sql-column.js';
import type { ResultSet } from './result-set.js';

// Takes the conditions on aggregates off a request's query. What stands beside them stays.

/** A condition with no AND, OR or NOT in it, or a site. `other` is SQL of which nothing is known. */
type Operand = OwnCondition | { readonly kind: 'site'; readonly site: Site } | { readonly kind: 'other' };

/** One of the conditions that a clause joins by AND. */
interface Part {
  readonly operands: readonly Operand[];
  /** Whether it stays or goes whole. Under OR or NOT, the loss of one operand would change what the others mean. */
  readonly isWhole: boolean;
}

const single = (operand: Operand): Part[] => [{ operands: [operand], isWhole: false }];
const asOne = (parts: readonly Part[]): Part[] => [
  { operands: parts.flatMap(({ operands }) => operands), isWhole: true },
];

function hasLooseOr(node: Node): boolean {
  if (is(node, 'guarded')) return hasLooseOr(node.node);
  return (is(node, 'clause') && node.isLoose === true) || (is(node, 'ownCondition') && node.hasOr);
}

function partsOfWritten(written: SqlCondition, filler: Filler): Part[] {
  const { bySite, template } = filler;
  if (written.kind === 'native') return partsOf(written.content.node, filler);
  if (written.kind === 'choice') return partsOfWritten(chosenIn(written, bySite), filler);
  if (written.kind === 'not') return asOne(partsOfWritten(written.part, filler));
  if (written.kind === 'site') {
    const site = template.contract.sites[written.site];
    if (site && bySite[site.index]) return single({ kind: 'site', site });
    return written.whenAbsent ? single({ kind: 'other' }) : [];
  }
  const parts = written.parts.flatMap((part) => partsOfWritten(part, filler));
  return written.kind === 'all' ? parts : asOne(parts);
}

/** The conditions that this request's query has. */
function partsOf(node: Node, filler: Filler): Part[] {
  if (is(node, 'clause') || is(node, 'condition')) return partsOfWritten(node.written, filler);
  if (is(node, 'guarded')) return filler.usesAny(node.sites) ? partsOf(node.node, filler) : [];
  if (is(node, 'allOrNone')) return asOne(partsOf(node.node, filler));
  if (is(node, 'group')) {
    const parts = node.items.flatMap((item) => partsOf(item.node, filler));
    return node.items.some((item, i) => (i > 0 && item.or) || hasLooseOr(item.node)) ? asOne(parts) : parts;
  }
  if (is(node, 'props') && is(node.props.value, 'group')) {
    const parts = partsOf(node.props.value, filler);
    return node.props.not ? asOne(parts) : parts;
  }
  if (filler.fill(node) === DROPPED) return [];
  return single(is(node, 'ownCondition') ? node : { kind: 'other' });
}

export const fieldsIn = (condition: Condition | undefined) =>
  leavesOf(condition).flatMap((leaf) => ('field' in leaf ? (leaf.field as DeclaredField) : []));

/** What a query is to go without. */
export interface Unwanted {
  readonly lists: readonly ConditionList[];
  /** The sites of LIMIT and OFFSET. */
  readonly rowCounts?: readonly Site[];
  /** The fields that hold the range of a comparison. Their conditions stay, whatever they test. */
  readonly movedFields?: readonly DeclaredField[];
  /** Which fields' conditions go too, if they are neither fixed nor required. */
  isUnwanted(field: DeclaredField, list: ConditionList): boolean;
}

/** `rows` are of a request that fills the same sites. */
export function withoutAggregateFilters(
  request: ParsedRequest,
  rows: ResultSet,
  { lists, rowCounts = [], movedFields = [], isUnwanted }: Unwanted,
): ParsedRequest {
  const filler = rows.executor.filler();
  const written: OwnCondition[] = [];
  const unwanted = new Map<Site, (field: DeclaredField) => boolean>(
    rowCounts.map((site) => [site, () => true]),
  );

  const isMoved = (operand: Operand) =>
    operand.kind === 'ownCondition' &&
    movedFields.some(({ marker }) => marker && operand.names.includes(marker.name));

  for (const list of lists) {
    const goes = (field: DeclaredField) =>
      !movedFields.includes(field) && (field.isAggregate || isUnwanted(field, list));
    const shouldGo = (operand: Operand) =>
      operand.kind === 'site'
        ? fieldsIn(request.bySite[operand.site.index]).some(goes)
        : operand.kind === 'ownCondition' && operand.subject === 'aggregate';
    const canGo = (operand: Operand) =>
      operand.kind === 'site'
        ? !request.withoutGroupFilters((_field, site) => site === operand.site).bySite[operand.site.index]
        : operand.kind === 'ownCondition' &&
          (operand.subject === 'aggregate' || operand.subject === 'constant');

    for (const { operands, isWhole } of partsOf(list.node, filler)) {
      if (!operands.some(shouldGo) || operands.some(isMoved) || (isWhole && !operands.every(canGo))) continue;
      for (const operand of operands) {
        if (operand.kind === 'site') unwanted.set(operand.site, isWhole ? () => true : goes);
        else if (operand.kind === 'ownCondition') written.push(operand);
      }
    }
  }
  return request.withoutGroupFilters((field, site) => unwanted.get(site)?.(field) ?? false, written);
}

/** What the conditions are about that some clauses have in this request's query. */
export function subjectsIn(lists: readonly ConditionList[], { executor }: ResultSet): Subject[] {
  const filler = executor.filler();
  const subjectOf = (field: DeclaredField) =>
    field.isAggregate ? 'aggregate' : (sqlColumns.of(field).subject ?? 'column');
  return lists
    .flatMap(({ node }) => partsOf(node, filler))
    .flatMap(({ operands }) => operands)
    .flatMap((operand) => {
      if (operand.kind === 'site') return fieldsIn(filler.bySite[operand.site.index]).map(subjectOf);
      return operand.kind === 'ownCondition' ? operand.subject : 'column';
    });
}
