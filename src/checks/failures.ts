// Finds the requests that the database refuses, and the parameter that is to blame for each.
import uniqBy from 'lodash/uniqBy.js';
import { NEVER, typedComparison } from '../conditions/condition.js';
import { inSomeChild } from '../conditions/relations.js';
import type { DeclaredField, Usage } from '../contract/site.js';
import { TemplateError } from '../errors.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import type { RequestParser } from '../request/parser.js';
import { PredicateError, Refusal, type DryRun } from './refusal.js';
import { isBareValue, isWholeCondition, quotesSample } from './requests/samples.js';
import { samplesOf, TrialRequests, type Changes } from './requests/trial-requests.js';
import { labelOf, trialsOf, type Trial } from './requests/trials.js';

export interface Failure {
  /** Absent if the query fails whatever the request is. */
  readonly trial: Trial | undefined;
  /** Set if it fails only together with this one. */
  readonly beside?: Trial | undefined;
  /** Whether only its page fails, or its sort by the key. */
  readonly isOfPage?: boolean;
  /** Whether the condition is fine until it has a value of the declared type. */
  readonly isOfType?: boolean;
  readonly refusal: Refusal;
}

type Outcome = Refusal | 'accepted' | 'not known';

const isRefused = (outcome: Outcome) => outcome instanceof Refusal;

const isAboutValue = ({ reason }: Refusal) => reason === 'type' || reason === 'value';

/** The relations that lead to a field: `albums.tracks.name` → `albums`, `albums.tracks`. */
const relationsOf = ({ path = '' }: DeclaredField) =>
  [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index));

export class FailureFinder {
  private readonly failures: Failure[] = [];
  private readonly trials: readonly Trial[];
  private readonly requests: TrialRequests;
  /** Every later request has `1 = 0` for the conditions on these fields, and none of these sorts. */
  private readonly brokenFields: Set<DeclaredField>;
  private readonly brokenSorts = new Set<string>();
  /** What every request has in the place of a default that fails. */
  private base: readonly Trial[] = [];

  /** The fields in `wrongTypes` are known to be wrong already. */
  constructor(
    parser: RequestParser,
    private readonly dryRun: DryRun,
    private readonly wrongTypes: ReadonlySet<DeclaredField>,
    private readonly hasKey: boolean,
  ) {
    this.trials = trialsOf(parser);
    this.requests = new TrialRequests(parser, this.trials, (request) => dryRun.compile(request));
    this.brokenFields = new Set(wrongTypes);
  }

  async find(): Promise<Failure[]> {
    const plain = await this.attempt([]);
    if (isRefused(plain) && !(await this.findWorkingBase(plain))) return this.failures;
    const accepted: Trial[] = [];
    for (const trial of this.trials) if (await this.tryAlone(trial)) accepted.push(trial);
    await this.tryTogether(accepted);
    await this.tryPages(accepted.filter(({ sort, changesShape }) => sort || changesShape));
    return this.failures;
  }

  /** `changes` are for this attempt only. */
  private async attempt(
    trials: readonly Trial[],
    changes: Partial<Changes> = {},
    send: 'query' | 'page' = 'query',
  ): Promise<Outcome> {
    const base = this.base.filter((trial) => samplesOf([...trials, trial]));
    const isBroken = (usage: Usage) => isWholeCondition(usage) && this.brokenFields.has(usage.field);
    try {
      const request = this.requests.make([...base, ...trials], {
        conditionFor: (usage) => (isBroken(usage) ? NEVER : changes.conditionFor?.(usage)),
        keepsSort: (sort) => !this.brokenSorts.has(sort.by.name) && changes.keepsSort?.(sort) !== false,
      });
      const refusal = request && (await this.dryRun[send](request));
      if (!request || refusal === 'not known' || (refusal && this.mayComeFromSample(refusal, request)))
        return 'not known';
      return refusal ?? 'accepted';
    } catch (error) {
      // With no key, nothing shows that the template is meant to be paged.
      if (error instanceof TemplateError)
        return send === 'page' && !this.hasKey ? 'not known' : new Refusal(error.message, 'other');
      if (error instanceof PredicateError) return 'not known';
      throw error;
    }
  }

  /** Only the application knows which values its custom predicates and its schemas take. */
  private mayComeFromSample(refusal: Refusal, { allParameters }: ParsedRequest): boolean {
    return allParameters
      .flatMap(({ usages }) => usages)
      .some((usage) => {
        const { field, predicate } = usage;
        if (predicate.isCustom) return refusal.reason === 'value' || quotesSample(refusal.message);
        return isAboutValue(refusal) && isBareValue(usage) && (!!field.schema || this.wrongTypes.has(field));
      });
  }

  /** The smallest request fails. That may be the fault of a required, fixed or default parameter, and not of the query. */
  private async findWorkingBase(refusal: Refusal): Promise<boolean> {
    const bare: Changes = {
      conditionFor: (usage) => (isWholeCondition(usage) ? NEVER : undefined),
      keepsSort: () => false,
    };
    const picks = this.trials.filter(({ samples }) => samples.length === 1 && samples[0]?.picked);
    for (const base of [[], ...picks.map((trial) => [trial])]) {
      if ((await this.attempt(base, bare)) !== 'accepted') continue;
      this.base = base;
      for (const trial of this.trials) await this.tryAlone(trial, bare);
      if (!isRefused(await this.attempt([]))) return true;
    }
    if (this.failures.length === 0) this.failures.push({ trial: undefined, refusal });
    return false;
  }

  private dependsOnFailure({ field, samples, sort }: Trial): boolean {
    const labels = samples.map(labelOf);
    return (
      (sort ? this.brokenSorts.has(sort.name) : this.brokenFields.has(field)) ||
      this.failures.some(({ trial }) => {
        if (!trial) return false;
        const isNeeded = !trial.sort && !isWholeCondition(trial.usage!) && labels.includes(trial.label);
        return isNeeded || (trial.field.path !== undefined && relationsOf(field).includes(trial.field.path));
      })
    );
  }

  /** `others` says what becomes of the request's other conditions and sorts. Returns whether the database takes it. */
  private async tryAlone(trial: Trial, others?: Changes): Promise<boolean> {
    if (this.dependsOnFailure(trial)) return false;
    const { usage, field, sort, samples } = trial;
    // A parameter may feed several places, and each is tried by itself.
    const siblings = usage ? samples.at(-1)!.parameter.usages.filter(isWholeCondition) : [];
    const changes: Changes = {
      conditionFor(other) {
        if (other === usage) return undefined;
        return siblings.includes(other) ? NEVER : others?.conditionFor(other);
      },
      keepsSort: (other) => other.by === sort || others?.keepsSort(other) !== false,
    };
    const refusal = await this.attempt([trial], changes);
    if (!isRefused(refusal)) return refusal === 'accepted';
    const isOfType = isAboutValue(refusal) && (await this.worksWithoutValue(trial, changes));
    this.failures.push({ trial, refusal, isOfType });
    if (sort) this.brokenSorts.add(sort.name);
    else if (usage && isWholeCondition(usage) && !usage.predicate.isCustom) this.brokenFields.add(field);
    return false;
  }

  private async worksWithoutValue(trial: Trial, changes: Changes): Promise<boolean> {
    const { usage, field, site } = trial;
    const isTyped = field.type !== 'any' && field.type !== 'schema' && !field.isRelation;
    if (!usage || !isTyped || !isWholeCondition(usage) || usage.predicate.isCustom || site.role === 'search')
      return false;
    const isNull = inSomeChild(field.relations, typedComparison(field, 'null', false, 'any', []));
    const conditionFor = (other: Usage) => (other === usage ? isNull : changes.conditionFor(other));
    return (await this.attempt([trial], { ...changes, conditionFor })) === 'accepted';
  }

  /** A join that one parameter adds can make the column of another ambiguous. */
  private async tryTogether(accepted: readonly Trial[]): Promise<void> {
    const shapes = uniqBy(
      accepted.filter(({ changesShape }) => changesShape),
      ({ label }) => label,
    );
    const rest = uniqBy(
      accepted.filter(({ changesShape }) => !changesShape),
      ({ field, usage, label }) => (usage && isWholeCondition(usage) ? field : label),
    );
    for (const [i, beside] of shapes.entries()) {
      const takesAll = (await this.attempt([beside, ...rest])) === 'accepted';
      for (const trial of [...shapes.slice(i + 1), ...(takesAll ? [] : rest)]) {
        const refusal = await this.attempt([beside, trial]);
        if (isRefused(refusal)) this.failures.push({ trial, beside, refusal });
      }
    }
  }

  private async tryPages(accepted: readonly Trial[]): Promise<void> {
    for (const trial of [undefined, ...accepted]) {
      const refusal = await this.attempt(trial ? [trial] : [], {}, 'page');
      if (!isRefused(refusal)) continue;
      this.failures.push({ trial, refusal, isOfPage: true });
      if (!trial) return;
    }
  }
}
