// What a template cannot ask of its index.
import { comparisonsIn } from '../../../conditions/logic.js';
import { objectionTo } from '../../../conditions/operator-table.js';
import type { Predicate } from '../../../conditions/predicate.js';
import type { Objections } from '../../../contract/objections.js';
import type { DeclaredField, Site } from '../../../contract/site.js';
import { fieldNames, nameOf, objectionToOptions } from '../../target-template.js';
import { OPERATORS } from '../print/conditions.js';
import { KINDS } from './field-types.js';
import type { Mapping } from './mapping.js';
import { valueProblem } from './values.js';

function predicateObjection(field: DeclaredField, { name, operators }: Predicate, mapping: Mapping) {
  // `checkSearchedFields` looks at each of its fields.
  if (name === 'search') return undefined;
  const { kind, type, presenceName } = mapping.of(field);
  const start = `cannot use ${name} on "${nameOf(field)}"`;
  if (presenceName === undefined) return `${start}, which is not indexed and has no doc values`;
  if (operators.every((operator) => KINDS[kind].operators.includes(operator))) return undefined;
  return kind === 'text'
    ? `${start}, which is text. Add a keyword subfield to the mapping, or use search()`
    : `${start}, whose type is ${type}`;
}

export const objectionsOf = (mapping: Mapping): Objections => ({
  options: objectionToOptions('Elasticsearch', []),
  predicate: (field, predicate) =>
    objectionTo(predicate.operators, OPERATORS, 'Elasticsearch') ??
    predicateObjection(field, predicate, mapping),
  condition(condition, { site, field }) {
    // A `value()` has a field only if its query compares it with one.
    if (!mapping.mappings || fieldNames.find(field) === undefined) return undefined;
    return comparisonsIn(condition)
      .map((comparison) => valueProblem(comparison, mapping.of(field), site.role === 'value'))
      .find(Boolean);
  },
});

export function checkSearchedFields(sites: readonly Site[], mapping: Mapping): void {
  for (const { role, marker, fields } of sites) {
    const unsearchable =
      role === 'search' && fields.find((field) => mapping.of(field).searchName === undefined);
    if (unsearchable)
      throw marker!.error(`cannot search "${nameOf(unsearchable)}", which has no index of its own`);
  }
}
