import type { ConditionsBySite } from '../../conditions/written-condition.js';
import type { Site } from '../../contract/site.js';
import { issueOf, type ParamIssue } from '../../errors.js';
import type { Draft } from '../draft.js';
import type { PlacedRequest } from '../parsed-request.js';
import type { Tree } from '../tree.js';
import { isPicked } from './flags.js';

function refuseMissing(draft: Draft, { role, name, fields }: Site): void {
  const { keys } = draft.contract.settings;
  if (role === 'sort') return draft.refuse(keys.order, 'required', `must include the sort ${name}`);
  if (role !== 'fields') return draft.refuse(name, 'required', 'is required');
  const names = fields.map((field) => field.name).join(', ');
  draft.refuse(keys.filter, 'required', `is required: a write needs a condition on one of ${names}`);
}

/** Reports each required placeholder and field that nothing filled. */
export function checkRequired(
  draft: Draft,
  { bySite, nullSites }: PlacedRequest,
  parts: readonly Tree[],
): void {
  const { requiredSites, requiredFields } = draft.contract;
  const reported = new Set(draft.refused);
  for (const site of requiredSites) {
    const isGiven = bySite[site.index] !== undefined || nullSites?.includes(site.index);
    if (isGiven || reported.has(site.name) || !isPicked(site, bySite)) continue;
    if (site.role === 'fields' && draft.issues) continue;
    reported.add(site.name);
    refuseMissing(draft, site);
  }
  for (const { site, field } of requiredFields) {
    // Under OR or NOT a condition no longer binds every row, so only a plain one counts.
    const isGiven = parts.some(
      (part) => part.kind === 'term' && part.parameter.usages.some((usage) => usage.field === field),
    );
    if (isGiven || reported.has(field.name)) continue;
    reported.add(field.name);
    const isNarrowed =
      field.allowed !== undefined && draft.contract.parameters.fields.get(field.name)?.length !== 1;
    const how = isNarrowed ? ` in ${site.place}, with ${field.allowed.join(' or ')}` : '';
    draft.refuse(field.name, 'required', `is required${how}, outside any OR or NOT`);
  }
}

/**
 * For values that come all together or not at all. Returns `undefined` if all are there; otherwise what is to be
 * said of the missing ones, which is nothing when none was given.
 */
export function refuseIncomplete(
  values: readonly { readonly site: number; readonly name: string }[],
  bySite: ConditionsBySite,
): ParamIssue[] | undefined {
  const missing = values.filter(({ site }) => bySite[site] === undefined);
  if (missing.length === 0) return undefined;
  const given = values.find(({ site }) => bySite[site] !== undefined);
  return given
    ? missing.map(({ name }) => issueOf(name, 'required', `is required when ${given.name} is given`))
    : [];
}
