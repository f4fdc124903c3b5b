// The errors for values that a request has to give, because of others that are there.
import { issueOf, type ParamIssue } from '../../../errors.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import { termsOf } from '../../../request/tree.js';
import type { Part } from './part.js';

const valuesOf = (parts: readonly Part[]) => parts.flatMap(({ values }) => values);

/** The first value in some parts that the request sent or `with()` fixed. A default does not count. */
function firstGiven(parts: readonly Part[], { draft, fixedParameters }: ParsedRequest) {
  const parameters = [...fixedParameters, ...draft.parts.flatMap(termsOf).map(({ parameter }) => parameter)];
  const sites = parameters.flatMap(({ usages }) => usages.map(({ site }) => site.index));
  return valuesOf(parts).find(({ site }) => sites.includes(site));
}

/** Asks for what the `absent` parts lack. If a value in `beside` was given, the message names it as the reason. */
export function issuesOfAbsent(
  absent: readonly Part[],
  beside: readonly Part[],
  request: ParsedRequest,
): ParamIssue[] {
  const given = firstGiven(beside, request);
  return valuesOf(absent)
    .filter(({ site }) => request.bySite[site] === undefined)
    .map(({ name }) =>
      issueOf(name, 'required', `is required${given ? ` when ${given.name} is given` : ''}`),
    );
}

/** For parts that come all together or not at all: the errors if only some were given. */
export const issuesOfPartial = (absent: readonly Part[], all: readonly Part[], request: ParsedRequest) =>
  firstGiven(all, request) ? issuesOfAbsent(absent, all, request) : [];
