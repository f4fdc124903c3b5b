import type { Condition } from '../conditions/condition.js';
import type { Reading } from './reading.js';
import type { Site } from './site.js';
import { termsOf } from './tree.js';
import type { Term, Tree } from './tree.js';

function conditionAt(tree: Tree, site: Site): Condition | undefined {
  if (tree.kind === 'term') {
    return tree.conditions[tree.parameter.targets.findIndex((target) => target.site === site)];
  }
  if (tree.kind === 'not') {
    const part = conditionAt(tree.part, site);
    return part && { kind: 'not', part };
  }
  const parts: Condition[] = [];
  for (const branch of tree.parts) {
    const part = conditionAt(branch, site);
    if (!part) return undefined;
    parts.push(part);
  }
  return { kind: tree.kind, parts };
}

function refuseGroup(reading: Reading, tree: Tree): void {
  const terms = termsOf(tree);
  const placeholders = terms.filter(({ parameter }) => !parameter.field);
  for (const { path } of placeholders) {
    reading.refuse(path, 'not_allowed', 'has a fixed place in the query, and cannot be used under OR or NOT');
  }
  if (placeholders.length > 0) return;
  const [first] = terms;
  if (!first)
    return reading.refuse(reading.contract.settings.keys.filter, 'not_allowed', 'has no fields to filter');
  const sitesOf = ({ parameter }: Term) => parameter.targets.map(({ site }) => site);
  const other =
    terms.find((term) => !sitesOf(term).some((site) => sitesOf(first).includes(site))) ?? terms.at(-1)!;
  const [a, b] = [first, other].map((term) => `${term.parameter.field!.name} (${sitesOf(term)[0]!.clause})`);
  reading.refuse(
    other.path,
    'not_allowed',
    `joins ${a} and ${b} by OR, but they filter different parts of the query`,
  );
}

/** Hands the ANDed parts of requests to the sites that declare them. */
export class Placement {
  readonly holes: (Condition | undefined)[];
  /** The parts of each site that has been given more than one. */
  private shared: (Condition[] | undefined)[] | undefined = undefined;

  constructor(private readonly reading: Reading) {
    this.holes = new Array<Condition | undefined>(reading.contract.sites.length);
  }

  place(parts: readonly Tree[]): void {
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i]!;
      if (part.kind === 'term') this.placeTerm(part);
      else this.placeGroup(part);
    }
  }

  private placeTerm({ parameter: { targets }, conditions, path }: Term): void {
    for (let i = 0; i < targets.length; i++) {
      const { site } = targets[i]!;
      const condition = conditions[i];
      if (condition === undefined) continue;
      if (this.holes[site.index] === undefined) this.holes[site.index] = condition;
      else if (site.role === 'value') this.reading.refuse(path, 'invalid_value', 'is given twice');
      else this.add(site, condition);
    }
  }

  private placeGroup(tree: Tree): void {
    let isPlaced = false;
    for (const site of this.reading.contract.openSites) {
      const condition = conditionAt(tree, site);
      // A group with no fields in it (`or: []`) fits anywhere, but has no business in an empty site.
      if (!condition || (site.fields.length === 0 && site.clause !== 'where' && termsOf(tree).length === 0))
        continue;
      this.add(site, condition);
      isPlaced = true;
    }
    if (!isPlaced) refuseGroup(this.reading, tree);
  }

  private add({ index }: Site, condition: Condition): void {
    const existing = this.holes[index];
    const parts = this.shared?.[index];
    if (existing === undefined) this.holes[index] = condition;
    else if (parts) parts.push(condition);
    else this.holes[index] = { kind: 'all', parts: ((this.shared ??= [])[index] = [existing, condition]) };
  }
}
