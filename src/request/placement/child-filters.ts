import type { Condition } from '../../conditions/condition.js';
import type { DeclaredField, Site } from '../../contract/site.js';
import type { Tree, Where } from '../tree.js';
import { isWhere } from '../where.js';

// Applies each relation's `where` to the conditions that are about that relation.

/** The path of the `many` that a field counts or aggregates, if it does. */
export const aggregatedRelation = ({ isOverChildren, path }: DeclaredField) =>
  isOverChildren ? path?.slice(0, path.lastIndexOf('.')) : undefined;

/** The `where`s that hold at one point of a request. */
export class ChildFilters {
  constructor(
    /** Returns a `where` as a condition at a site, and always the same object. */
    private readonly conditionOf: (where: Where, site: Site) => Condition | undefined,
    /** Those of `with()`, which no group can replace. */
    private readonly fixed: readonly Where[],
    private readonly own: readonly Where[] = [],
  ) {}

  /** Within a group, its own `where` replaces an outer one of the same relation. */
  within(members: readonly Tree[]): ChildFilters {
    const inner = members.filter(isWhere).filter((where) => !this.fixed.includes(where));
    if (inner.length === 0) return this;
    const outer = this.own.filter(({ relation }) => !inner.some((where) => where.relation === relation));
    return new ChildFilters(this.conditionOf, this.fixed, [...outer, ...inner]);
  }

  of(relation: string | undefined, site: Site): Condition[] | undefined {
    const wheres = [...this.fixed, ...this.own].filter((where) => where.relation === relation);
    return wheres.length > 0 ? wheres.flatMap((where) => this.conditionOf(where, site) ?? []) : undefined;
  }

  /** Leaves alone the parts that an inner group has narrowed already. */
  apply(condition: Condition, site: Site): Condition {
    if (this.fixed.length + this.own.length === 0 || ('childFilters' in condition && condition.childFilters))
      return condition;
    if ('parts' in condition)
      return { ...condition, parts: condition.parts.map((part) => this.apply(part, site)) };
    if (condition.kind === 'not') return { kind: 'not', part: this.apply(condition.part, site) };
    if (condition.kind === 'exists') {
      const { relation, part } = condition;
      return {
        ...condition,
        part: part && this.apply(part, site),
        childFilters: this.of((relation as DeclaredField).path, site),
      };
    }
    if (condition.kind !== 'comparison' && condition.kind !== 'custom') return condition;
    const childFilters = this.of(aggregatedRelation(condition.field as DeclaredField), site);
    return childFilters ? { ...condition, childFilters } : condition;
  }
}
