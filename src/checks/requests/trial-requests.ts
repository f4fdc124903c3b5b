// Makes whole requests of trials: with what the server has fixed, the defaults, and whatever else is required.
import union from 'lodash/union.js';
import uniq from 'lodash/uniq.js';
import type { Condition } from '../../conditions/condition.js';
import type { Sort, Usage } from '../../contract/site.js';
import { ParamError, type ParamIssue } from '../../errors.js';
import { Draft } from '../../request/draft.js';
import { ParsedRequest } from '../../request/parsed-request.js';
import type { RequestParser } from '../../request/parser.js';
import { mapTerms, type Term, type Tree } from '../../request/tree.js';
import { termOf, type Sample } from './samples.js';
import type { Trial } from './trials.js';

/** How to take some mistakes out of a request, to see what else is wrong. Such a request is never run. */
export interface Changes {
  /** Returns another condition for one place, or `undefined` to keep the one that it has. */
  conditionFor(usage: Usage): Condition | undefined;
  keepsSort(sort: Sort): boolean;
}

/** Returns `undefined` if they ask for two options of which a request can have only one. */
export function samplesOf(trials: readonly Trial[]): Sample[] | undefined {
  const byKey = new Map<string, Sample>();
  for (const { parameter, picked } of trials.flatMap(({ samples }) => samples)) {
    const all = union(byKey.get(parameter.key)?.picked, picked);
    if (all.length > 1 && parameter.usages.some(({ predicate }) => predicate.takes !== 'list'))
      return undefined;
    byKey.set(parameter.key, { parameter, picked: all.length > 0 ? all : undefined });
  }
  return [...byKey.values()];
}

function changed(request: ParsedRequest, fixedParts: readonly Tree[], changes: Changes): ParsedRequest {
  const change = (term: Term): Term => ({
    ...term,
    conditions: term.parameter.usages.map((usage, i) => changes.conditionFor(usage) ?? term.conditions[i]),
  });
  const fixed = fixedParts.map((part) => mapTerms(part, change));
  const parts = [...fixed, ...request.unfixedParts.map((part) => mapTerms(part, change))];
  return new ParsedRequest(request.draft, { parts, fixed, sorts: request.sorts.filter(changes.keepsSort) });
}

export class TrialRequests {
  /** `compile` throws a `ParamError` for a value that only the query itself shows to be required. */
  constructor(
    private readonly parser: RequestParser,
    private readonly all: readonly Trial[],
    private readonly compile: (request: ParsedRequest) => unknown,
  ) {}

  /** Returns `undefined` if no valid request has all these trials. */
  make(trials: readonly Trial[], changes: Changes): ParsedRequest | undefined {
    const samples = samplesOf(trials);
    if (!samples) return undefined;
    let request: ParsedRequest | undefined;
    try {
      request = this.place(trials, samples);
      request.draft.throwIssues();
      const final = changed(request, this.parser.fixed.parts, changes);
      this.compile(final);
      return final;
    } catch (error) {
      if (!(error instanceof ParamError)) throw error;
      const added = request && this.answerTo(error.issues, trials, request);
      return added && this.make([...trials, added], changes);
    }
  }

  private place(trials: readonly Trial[], samples: readonly Sample[]): ParsedRequest {
    const { contract, settings, locks } = this.parser;
    const draft = new Draft(contract, 'request', locks, settings);
    for (const sample of samples)
      if (!locks?.keys.has(sample.parameter.key)) draft.parts.push(termOf(sample, settings));
    const sorts = uniq(trials.flatMap(({ sort }) => sort ?? []));
    if (sorts.length > 0 && !locks?.sorts)
      draft.sorts = sorts.map((by) => ({ by, direction: undefined, nulls: undefined }));
    return this.parser.place(draft);
  }

  /** One more trial, which gives a required parameter. */
  private answerTo(issues: readonly ParamIssue[], trials: readonly Trial[], { bySite }: ParsedRequest) {
    const { keys } = this.parser.settings;
    const [issue] = issues;
    if (issue?.code !== 'required') return undefined;
    const isMeant = ({ param, site, sort }: Trial) =>
      sort
        ? issue.param === keys.order && site.required
        : issue.param === param || (issue.param === keys.filter && site.role === 'fields');
    const candidates = this.all.filter(
      (trial) => isMeant(trial) && !trials.includes(trial) && samplesOf([...trials, trial]),
    );
    return candidates.find(({ site }) => !bySite[site.index]) ?? candidates[0];
  }
}
