import { ALWAYS, type Condition } from '../../conditions/condition.js';
import { inSomeChild, quantify, shareChildren } from '../../conditions/relations.js';
import type { FieldAtSite } from '../../contract/lookup/leftovers.js';
import type { Site, Sort } from '../../contract/site.js';
import { Draft } from '../draft.js';
import type { Tree, Where } from '../tree.js';
import { isWhere, membersOf } from '../where.js';
import { aggregatedRelation, ChildFilters } from './child-filters.js';

/** Turns a request's trees into the conditions that they are at each site. */
export class SiteConditions {
  private readonly filters = new Map<Where, Map<Site, Condition | undefined>>();
  /** For the parts that `with()` fixed, which a request's `where` must not change. */
  readonly forFixed: ChildFilters;
  readonly forRequest: ChildFilters;

  constructor(
    private readonly draft: Draft,
    parts: readonly Tree[],
    fixed: readonly Tree[],
  ) {
    this.forFixed = new ChildFilters((where, site) => this.filterAt(where, site), fixed.filter(isWhere));
    this.forRequest = this.forFixed.within(parts);
  }

  /** Returns `undefined` if the site lacks one of the tree's fields. */
  at(tree: Tree, site: Site, filters: ChildFilters): Condition | undefined {
    switch (tree.kind) {
      case 'term': {
        const condition = tree.conditions[tree.parameter.usages.findIndex((usage) => usage.site === site)];
        return condition && filters.apply(condition, site);
      }
      case 'quantified': {
        const relation = this.placesOf(tree.relation).find((place) => place.site === site)?.field;
        const part = relation && this.at(tree.part, site, filters);
        if (!part) return undefined;
        const outer = relation.relations.slice(tree.depth);
        return filters.apply(
          inSomeChild(outer, quantify(tree.quantifier, relation, part), { isShared: true }),
          site,
        );
      }
      case 'where':
        return ALWAYS;
      case 'closed':
        return this.at(tree.part, site, filters.within(membersOf(tree.part)));
      case 'not': {
        const part = this.at(tree.part, site, filters);
        return part && { kind: 'not', part };
      }
      default: {
        const parts = tree.parts.filter((part) => !isWhere(part)).map((part) => this.at(part, site, filters));
        return parts.every((part) => part !== undefined) ? { kind: tree.kind, parts } : undefined;
      }
    }
  }

  /** A sort by a count or an aggregate takes the `where` of the top level. */
  narrowSort(sort: Sort): Sort {
    const sortSite = this.draft.contract.sites[sort.by.sites[0] ?? -1];
    const field = sortSite?.fields.find(({ name }) => name === sort.by.name);
    const relation = field && aggregatedRelation(field);
    const places = this.placesOf(relation ?? '');
    const place = places.find(({ site }) => site.marker === sortSite?.marker) ?? places[0];
    const childFilters = place && this.forRequest.of(relation, place.site);
    return (childFilters ?? sort.childFilters) ? { ...sort, childFilters } : sort;
  }

  private placesOf(relation: string): readonly FieldAtSite[] {
    return this.draft.contract.parameters.names.relations.get(relation) ?? [];
  }

  private filterAt(where: Where, site: Site): Condition | undefined {
    const bySite = this.filters.get(where) ?? new Map<Site, Condition | undefined>();
    this.filters.set(where, bySite);
    if (bySite.has(site)) return bySite.get(site);
    // A `where` is only about its own relation's rows, so this does not come back to it.
    const condition = this.at(where.part, site, this.forFixed);
    bySite.set(site, condition && shareChildren(condition));
    if (!condition)
      this.draft.refuse(
        `${where.relation}.where`,
        'not_allowed',
        `names a field that ${where.relation} lacks in ${site.place}`,
      );
    return bySite.get(site);
  }
}
