import type { Holes } from '../conditions/outline.js';
import { issueOf } from '../errors.js';
import type { ParamIssue } from '../errors.js';
import type { Reading } from './reading.js';
import type { Site } from './site.js';
import type { Tree } from './tree.js';

function refuseMissing(reading: Reading, { role, name, fields }: Site): void {
  const { keys } = reading.contract.settings;
  if (role === 'sort') return reading.refuse(keys.order, 'required', `must include the sort ${name}`);
  if (role !== 'fields') return reading.refuse(name, 'required', 'is required');
  const names = fields.map((field) => field.name).join(', ');
  reading.refuse(keys.filter, 'required', `is required: a write needs a condition on one of ${names}`);
}

/** Reports each required placeholder and field that nothing filled. */
export function checkRequired(reading: Reading, holes: Holes, parts: readonly Tree[]): void {
  const { requiredSites, requiredFields } = reading.contract;
  const reported = new Set(reading.refused);
  for (const site of requiredSites) {
    if (holes[site.index] !== undefined || reported.has(site.name)) continue;
    if (site.role === 'fields' && reading.issues) continue;
    reported.add(site.name);
    refuseMissing(reading, site);
  }
  for (const name of requiredFields) {
    // Under OR or NOT a condition no longer binds every row, so only a plain one counts.
    const isGiven = parts.some((part) => part.kind === 'term' && part.parameter.field?.name === name);
    if (!isGiven && !reported.has(name))
      reading.refuse(name, 'required', 'is required, outside any OR or NOT');
  }
}

/**
 * For values that come all together or not at all. Gives `undefined` if all are there; otherwise what is to be
 * said of the missing ones, which is nothing when none was given.
 */
export function refuseIncomplete(
  values: readonly { readonly site: number; readonly name: string }[],
  holes: Holes,
): ParamIssue[] | undefined {
  const missing = values.filter(({ site }) => holes[site] === undefined);
  if (missing.length === 0) return undefined;
  const given = values.find(({ site }) => holes[site] !== undefined);
  return given
    ? missing.map(({ name }) => issueOf(name, 'required', `is required when ${given.name} is given`))
    : [];
}
