import type { Condition } from '../conditions/condition.js';
import type { Predicate } from '../conditions/predicate.js';
import type { FieldOptions, FullTextOptions } from '../placeholders/field-spec.js';
import type { CheckedFields } from '../placeholders/relation-spec.js';
import type { Invalid } from '../values/invalid.js';
import type { Settings } from './settings.js';
import type { DeclaredField, Usage } from './site.js';

/** What a target cannot express. Each returns the reason, or `undefined` if it can. */
export interface Objections {
  predicate?(field: DeclaredField, predicate: Predicate): string | undefined;
  options?(options: FieldOptions): string | undefined;
  fullText?(options: FullTextOptions): string | undefined;
  /** For a request's values, once they have been parsed. */
  condition?(condition: Condition, usage: Usage): Invalid | undefined;
}

export function unknownPredicateIn(fields: CheckedFields, settings: Settings): string | undefined {
  for (const [name, { predicate, predicates = [], relation }] of fields) {
    const unknown = [...predicates, predicate ?? 'eq'].find((suffix) => !settings.predicates.get(suffix));
    const problem = unknown
      ? `allows "${name}" the unknown predicate "${unknown}"`
      : relation && unknownPredicateIn(relation.fields, settings);
    if (problem) return problem;
  }
  return undefined;
}
