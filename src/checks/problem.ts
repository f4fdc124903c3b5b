import type { DeclaredField, Site } from '../contract/site.js';

/** One mistake in a template, as `check()` returns it. */
export interface Problem {
  /** With an `error`, some request fails or misses rows. A `warning` may be what you meant. */
  readonly severity: 'error' | 'warning';
  /** The kind of mistake. Programs can rely on it, while messages may change. */
  readonly code: 'query_fails' | 'wrong_type' | 'bypassed' | 'no_index';
  /** The parameter that has the mistake: for a field, its name with no suffix. It is `null` for the query itself and for `key`. */
  readonly param: string | null;
  /** What is wrong and, where that is known, what to write. For `no_index`, it ends with the CREATE INDEX. */
  readonly message: string;
  /** Where the parameter or the template was written: `reports.ts:12`. */
  readonly location: string;
}

const SEVERITIES: Readonly<Record<Problem['code'], Problem['severity']>> = {
  query_fails: 'error',
  wrong_type: 'error',
  bypassed: 'warning',
  no_index: 'warning',
};

/** What a problem is reported under. */
export type Culprit = Pick<Problem, 'param' | 'location'>;

/** A field of `fields()` is reported under its own name, and any other under its placeholder's. */
export const paramOf = (site: Site, field: DeclaredField) =>
  site.role === 'fields' ? field.name : site.name;

export const culpritAt = (param: string, { marker }: Site): Culprit => ({
  param,
  location: marker?.callSite.toString() ?? '',
});

export function problemOf(code: Problem['code'], { param, location }: Culprit, message: string): Problem {
  return { severity: SEVERITIES[code], code, param, message, location };
}
