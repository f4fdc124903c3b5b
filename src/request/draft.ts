import type { Contract } from '../contract/contract.js';
import type { ConnectionKey, PagingKey, ReservedKey } from '../contract/keys.js';
import { pastLimit, type Limits } from '../contract/limits.js';
import type { Settings } from '../contract/settings.js';
import type { Sort } from '../contract/site.js';
import { issueOf, ParamError, type IssueCode, type ParamIssue } from '../errors.js';
import { Budget, STEPS } from './budget.js';
import type { Tree } from './tree.js';

/** What the server has fixed, and a request therefore may not send. */
export interface Locks {
  readonly keys: ReadonlySet<string>;
  readonly sorts: boolean;
}

/** Whose parameters are being parsed. A server's must all be known, and those of `with()` present too. */
export type Author = 'request' | 'defaults' | 'with';

/**
 * A `query` refuses the keys that only a `page` takes. A `connection` also reads `first` and `last`.
 * A `summary` skips paging, and the sorts that it cannot use.
 */
export type Purpose = 'query' | 'page' | 'connection' | 'summary';

export type PagingValues = { [Key in PagingKey | ConnectionKey]?: unknown };

const ADAPTERS_GROUP_KEYS = ['and', 'or', 'not', 'c'];

/** What has been found in one request so far, while it is parsed. */
export class Draft {
  /** The trees that are joined by AND. */
  readonly parts: Tree[] = [];
  sorts: Sort[] | undefined = undefined;
  paging: PagingValues | undefined = undefined;
  /** The value of the key `direction`. */
  direction: Sort['direction'] = undefined;
  /** Set if the request comes from a client adapter, which writes reserved keys by their usual names. */
  adapterKeys: readonly string[] | undefined = undefined;
  ignored: string[] | undefined = undefined;
  issues: ParamIssue[] | undefined = undefined;
  /** The keys and field names of refused parameters, which are not to be reported missing as well. */
  refused: Set<string> | undefined = undefined;
  /** Within a relation's own object: its path with a point, and how many relations quantifiers have opened. */
  prefix = '';
  quantified = 0;
  conditionCount = 0;
  bindingCount = 0;
  readonly budget: Budget;
  private visits = 0;

  constructor(
    readonly contract: Contract,
    readonly author: Author,
    readonly locks: Locks | undefined,
    /** The contract's, or with the zone and the locale that `using()` set. */
    readonly settings: Settings,
    readonly purpose: Purpose = 'query',
  ) {
    this.budget = new Budget(settings.limits);
  }

  /** The reserved key that a key within a filter stands for. */
  roleOf(key: string): ReservedKey | undefined {
    const { reserved, settings } = this.contract;
    const isAdapters =
      this.adapterKeys && ADAPTERS_GROUP_KEYS.includes(key) && !settings.keysOff.has(key as ReservedKey);
    return reserved.get(key) ?? (isAdapters ? (key as ReservedKey) : undefined);
  }

  refuse(param: string, code: IssueCode, problem: string): undefined {
    const { limits } = this.contract.settings;
    const issue = issueOf(param, code, problem);
    this.issues ??= [];
    if (this.issues.at(-1)?.message !== issue.message) this.issues.push(issue);
    if (this.issues.length > limits.conditions) this.stop(param, 'conditions');
    return undefined;
  }

  /** Ends the parsing at a limit. */
  stop(param: string, limit: keyof Limits): never {
    const issue = issueOf(param, 'limit', pastLimit(this.contract.settings.limits, limit));
    throw new ParamError([...(this.issues ?? []), issue]);
  }

  /** Counts a group. Empty groups make no conditions, so they need a bound of their own. */
  enter(path: string, depth: number): void {
    const { limits } = this.contract.settings;
    if (depth > limits.depth) this.stop(path, 'depth');
    this.budget.spend(STEPS.key, path);
    if (++this.visits > limits.conditions * (limits.depth + 1)) this.stop(path, 'conditions');
  }

  refuseFixed(path: string): undefined {
    return this.refuse(path, 'not_allowed', 'is fixed by the server and cannot be sent');
  }

  absent(path: string): undefined {
    return this.author === 'with' ? this.refuse(path, 'required', 'has no value') : undefined;
  }

  /** Skips a key or a sort that nothing takes, if the template says to. */
  skips(path: string): boolean {
    if (this.author !== 'request' || this.contract.settings.unknown !== 'ignore') return false;
    this.ignore(path);
    return true;
  }

  /** Skips a key that the option `ignore` names. */
  skipsNamed(key: string, path: string): boolean {
    const { ignore } = this.contract.settings;
    if (ignore.size === 0 || this.author !== 'request' || !ignore.has(key)) return false;
    this.ignore(path);
    return true;
  }

  ignore(path: string): undefined {
    (this.ignored ??= []).push(path);
    return undefined;
  }

  throwIssues(): void {
    if (this.issues) throw new ParamError(this.issues);
  }
}
