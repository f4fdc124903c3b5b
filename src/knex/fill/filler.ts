import type { Knex } from 'knex';
import type { Test } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import { pastLimit } from '../../contract/limits.js';
import type { Sort } from '../../contract/site.js';
import { issueOf, paramError, ParamError } from '../../errors.js';
import type { IssueCode, ParamIssue } from '../../errors.js';
import type { PlacedRequest } from '../../request/parser.js';
import type { AnalysedTemplate } from '../analyse/index.js';
import type { Binder, Dialect } from '../dialects/dialect.js';
import type { Node } from '../nodes.js';
import { Bound, Fragment } from '../sql.js';
import type { Sql } from '../sql.js';
import { Slot } from './slot.js';

/**
 * Makes the condition of a custom predicate: raw SQL, a callback that adds conditions, or a subquery for EXISTS.
 * `column` can be bound with `??`.
 */
export type CustomPredicate = {
  // A method's parameters are checked both ways, so a predicate may declare the narrower value that it expects.
  make(
    column: string | Knex.Raw,
    value: Value | readonly Value[],
    client: Knex.Client,
  ): Knex.Raw | Knex.QueryBuilder | Knex.QueryCallback;
}['make'];

export type CustomPredicates = Readonly<Record<string, CustomPredicate>>;

/** What a node gives when it drops out. */
export const DROPPED = Symbol('dropped');

/** One filling of one query. */
export class Filler {
  readonly bySite: ConditionsBySite;
  readonly sorts: readonly Sort[];
  readonly dialect: Dialect;
  /** The query context of the nearest builder that has one. */
  context: unknown;
  private issues: ParamIssue[] | undefined = undefined;
  private bindingCount = 0;

  constructor(
    readonly template: AnalysedTemplate,
    readonly predicates: CustomPredicates,
    request: PlacedRequest,
    /** Fills any node. It is handed down so that the fillers need not import each other. */
    readonly fill: (this: Filler, node: Node) => unknown,
  ) {
    this.bySite = request.bySite;
    this.sorts = request.sorts;
    this.dialect = template.dialect;
    this.context = template.state.queryContext;
  }

  fragment(sql: Sql): Fragment {
    return new Fragment(sql, this.template.state.client, this.context);
  }

  usesAny(sites: readonly number[]): boolean {
    return sites.some((site) => this.bySite[site] !== undefined);
  }

  bind({ field }: Test, values: readonly unknown[], { mark, convert }: Binder): Bound {
    const { limits } = this.template.contract.settings;
    const most = Math.min(limits.bindings, this.dialect.maxBindings);
    this.bindingCount += values.length;
    if (this.bindingCount > most) {
      throw paramError(field.name, 'limit', pastLimit({ ...limits, bindings: most }, 'bindings'));
    }
    if (!convert) return new Bound(values, mark);
    const converted = values.map((value) =>
      value instanceof Slot ? new Slot(value.index, convert) : convert(value as Value),
    );
    return new Bound(converted, mark);
  }

  refuse(param: string, code: IssueCode, problem: string): typeof DROPPED {
    this.report(issueOf(param, code, problem));
    return DROPPED;
  }

  report(issue: ParamIssue): void {
    if (!this.issues?.some(({ param }) => param === issue.param)) (this.issues ??= []).push(issue);
  }

  throwIssues(): void {
    if (this.issues) throw new ParamError(this.issues);
  }
}
