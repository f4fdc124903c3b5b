import type { Condition } from '../../conditions/condition.js';
import { countSubqueries, inSomeChild, quantify, shareChildren } from '../../conditions/relations.js';
import type { FieldNames } from '../../contract/lookup/field-names.js';
import type { Site, Sort } from '../../contract/site.js';
import { SWITCHED_OFF } from '../../contract/value-predicates.js';
import type { Draft } from '../draft.js';
import { termsOf } from '../tree.js';
import type { Term, Tree } from '../tree.js';

function conditionAt(tree: Tree, site: Site, names: FieldNames): Condition | undefined {
  if (tree.kind === 'term') {
    return tree.conditions[tree.parameter.usages.findIndex((usage) => usage.site === site)];
  }
  if (tree.kind === 'quantified') {
    const relation = names.relations.get(tree.relation)?.find((one) => one.site === site)?.field;
    const part = relation && conditionAt(tree.part, site, names);
    return (
      part &&
      inSomeChild(relation.relations.slice(tree.depth), quantify(tree.quantifier, relation, part), {
        isShared: true,
      })
    );
  }
  if (tree.kind === 'not') {
    const part = conditionAt(tree.part, site, names);
    return part && { kind: 'not', part };
  }
  const parts: Condition[] = [];
  for (const branch of tree.parts) {
    const part = conditionAt(branch, site, names);
    if (!part) return undefined;
    parts.push(part);
  }
  return { kind: tree.kind, parts };
}

function refuseGroup(draft: Draft, tree: Tree): void {
  const terms = termsOf(tree);
  const placeholders = terms.filter(({ parameter }) => !parameter.field);
  for (const { path } of placeholders) {
    draft.refuse(path, 'not_allowed', 'has a fixed place in the query, and cannot be used under OR or NOT');
  }
  if (placeholders.length > 0) return;
  const [first] = terms;
  if (!first)
    return draft.refuse(draft.contract.settings.keys.filter, 'not_allowed', 'has no fields to filter');
  const sitesOf = ({ parameter }: Term) => parameter.usages.map(({ site }) => site);
  const other =
    terms.find((term) => !sitesOf(term).some((site) => sitesOf(first).includes(site))) ??
    terms.at(-1) ??
    first;
  const [a, b] = [first, other].map(
    ({ parameter }) => `${parameter.field?.name} (${parameter.usages[0].site.clause})`,
  );
  draft.refuse(
    other.path,
    'not_allowed',
    `joins ${a} and ${b} by OR, but they filter different parts of the query`,
  );
}

/** Hands the ANDed parts of requests to the sites that declare them. */
export class Placement {
  readonly bySite: (Condition | undefined)[];
  /** The parts of each site that has been given more than one. */
  private shared: (Condition[] | undefined)[] | undefined = undefined;

  constructor(private readonly draft: Draft) {
    this.bySite = new Array<Condition | undefined>(draft.contract.sites.length);
  }

  place(parts: readonly Tree[]): void {
    for (const part of parts) {
      if (part.kind === 'term') this.placeTerm(part);
      else this.placeGroup(part);
    }
  }

  /** Once all is placed: joins what speaks of one child, and counts the subqueries. */
  relate(sorts: readonly Sort[]): void {
    const { bySite, draft } = this;
    let count = sorts.reduce((sum, { by }) => sum + by.subqueries, 0);
    bySite.forEach((condition, site) => {
      if (!condition || countSubqueries(condition) === 0) return;
      count += countSubqueries((bySite[site] = shareChildren(condition)));
    });
    const { limits, keys } = draft.contract.settings;
    if (count > limits.relations) draft.stop(keys.filter, 'relations');
  }

  private placeTerm({ parameter: { usages }, conditions, path }: Term): void {
    for (const [i, { site }] of usages.entries()) {
      const condition = conditions[i];
      if (condition === undefined || condition === SWITCHED_OFF) continue;
      if (this.bySite[site.index] === undefined) this.bySite[site.index] = condition;
      else if (site.role === 'value') this.draft.refuse(path, 'invalid_value', 'is given twice');
      else this.add(site, condition);
    }
  }

  private placeGroup(tree: Tree): void {
    let isPlaced = false;
    for (const site of this.draft.contract.openSites) {
      const condition = conditionAt(tree, site, this.draft.contract.parameters.names);
      // A group with no fields in it (`or: []`) fits anywhere, but has no business in an empty site.
      if (!condition || (site.fields.length === 0 && site.clause !== 'where' && termsOf(tree).length === 0))
        continue;
      this.add(site, condition);
      isPlaced = true;
    }
    if (!isPlaced) refuseGroup(this.draft, tree);
  }

  private add({ index }: Site, condition: Condition): void {
    const existing = this.bySite[index];
    const parts = this.shared?.[index];
    if (existing === undefined) this.bySite[index] = condition;
    else if (parts) parts.push(condition);
    else this.bySite[index] = { kind: 'all', parts: ((this.shared ??= [])[index] = [existing, condition]) };
  }
}
