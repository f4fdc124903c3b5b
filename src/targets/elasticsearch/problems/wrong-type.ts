// Declared types that do not fit their fields, and fields that do not hold whole values.
import uniqBy from 'lodash/uniqBy.js';
import { describeType } from '../../../checks/failure-text.js';
import { predicatesAt } from '../../../checks/offered-predicates.js';
import { culpritAt, paramOf, problemOf, type Culprit, type Problem } from '../../../checks/problem.js';
import { comparison, type Operator } from '../../../conditions/condition.js';
import { isNumeric, toStored, type NamedType } from '../../../conditions/field.js';
import { isInequality } from '../../../conditions/logic.js';
import type { Contract } from '../../../contract/contract.js';
import type { DeclaredField, Site } from '../../../contract/site.js';
import { fieldNames } from '../../target-template.js';
import { exists, mustNot, type Json } from '../json.js';
import type { FieldKind } from '../mapping/field-types.js';
import { typeOf, type MappedField } from '../mapping/mapped-field.js';
import type { Mapping } from '../mapping/mapping.js';
import { valueProblem } from '../mapping/values.js';
import type { SearchDryRun } from './dry-run.js';

/** A field whose values a request compares, or sorts by. */
export interface ComparedField {
  readonly culprit: Culprit;
  readonly site: Site;
  readonly field: DeclaredField;
  readonly mapped: MappedField;
  /** Whether the order of its values matters. */
  readonly isOrdered: boolean;
}

function operatorsAt(contract: Contract, site: Site, field: DeclaredField): Operator[] {
  if (site.role === 'sort') return ['lt'];
  if (site.role === 'value') return ['eq'];
  return predicatesAt(contract, site, field)
    .flatMap(({ operators }) => operators)
    .filter((one) => one !== 'null' && one !== 'empty');
}

export function comparedFieldsOf(contract: Contract, mapping: Mapping): ComparedField[] {
  return contract.sites.flatMap((site) =>
    site.fields.flatMap((field): ComparedField[] => {
      const operators = operatorsAt(contract, site, field);
      if (site.marker?.is('search') || fieldNames.find(field) === undefined || operators.length === 0)
        return [];
      const culprit = culpritAt(site.role === 'sort' ? field.name : paramOf(site, field), site);
      return [{ culprit, site, field, mapped: mapping.of(field), isOrdered: operators.some(isInequality) }];
    }),
  );
}

const NUMBERS: readonly NamedType[] = ['integer', 'number', 'boolean'];

/** The declared types whose every value the field can be compared with. A kind that is not here takes any. */
const FITTING_TYPES: Readonly<Partial<Record<FieldKind, readonly NamedType[]>>> = {
  keyword: ['string', 'uuid', 'date', 'time', ...NUMBERS],
  integer: NUMBERS,
  float: NUMBERS,
  boolean: ['boolean'],
  date: ['date', 'datetime'],
  ip: ['string'],
};

function reasonOf({ field, mapped, isOrdered }: ComparedField): string | undefined {
  const { kind } = mapped;
  const type = field.epoch && kind !== 'date' ? 'number' : field.type;
  if (type === 'any' || type === 'schema') return undefined;
  if (kind === 'keyword' && isOrdered && isNumeric({ type }))
    return "It holds text, in which 10 is less than 9. Map it as a number, or offer only equality: predicates: ['eq', 'in']";
  if (field.choices) {
    const problem = valueProblem(
      comparison(field, 'eq', false, toStored(field, field.choices)),
      mapped,
      true,
    );
    return problem && `Each choice ${problem.problem.replace(/^is /, 'must not be ')}`;
  }
  if (FITTING_TYPES[kind]?.includes(type) ?? true) return undefined;
  return kind === 'integer' && (type === 'date' || type === 'datetime')
    ? "If it holds a time, add epoch: 'seconds' or 'milliseconds'"
    : `Requests fail, or get the wrong hits. Declare it as '${typeOf(mapped)}'`;
}

export function wrongTypeOf(compared: ComparedField): Problem | undefined {
  const { culprit, field, mapped } = compared;
  const reason = reasonOf(compared);
  const start = `${culprit.param} has ${describeType(field)}, but the field ${mapped.name} is ${mapped.type}`;
  return reason ? problemOf('wrong_type', culprit, `${start}. ${reason}`) : undefined;
}

const ONE_WORD = 'so equality looks for one word in it';

/** The developer's own `term` query is sent as it was written. */
export function termsOnText({ sites }: Contract, mapping: Mapping): Problem[] {
  return sites.flatMap((site) => {
    const [, name = ''] = /(?:^|\.)terms?\.(.+?)(?:\.value|\.item)?$/.exec(site.place) ?? [];
    const mapped = site.role === 'value' ? mapping.find(name) : undefined;
    const hasKeyword = mapped?.kind === 'keyword' && mapped.searchName !== mapped.name;
    if (mapped?.kind !== 'text' && !hasKeyword) return [];
    const advice = hasKeyword ? `Write ${mapped.name}, or use placeholder()` : 'Add a keyword subfield';
    const message = `${site.name} is compared with ${name}, which is text, ${ONE_WORD}. ${advice}`;
    return problemOf('wrong_type', culpritAt(site.name, site), message);
  });
}

/** Finds a document whose text is too long for its keyword. Only Elasticsearch can tell that for a keyword with no text. */
function tooLongIn({ name, presenceName = name, nestedPaths }: MappedField): Json {
  if (presenceName === name) return { term: { _ignored: name } };
  const query = { bool: { filter: [exists(presenceName), mustNot(exists(name))] } };
  return nestedPaths.length > 0 ? { nested: { path: nestedPaths.at(-1), query } } : query;
}

async function storedProblemOf(mapped: MappedField, dryRun: SearchDryRun): Promise<string | undefined> {
  const { name, kind, isSortable, settings } = mapped;
  if ((kind !== 'keyword' && kind !== 'unknown') || name.startsWith('_')) return undefined;
  // The engine says what a field really is when it refuses to count by it.
  const refusal = isSortable
    ? await dryRun.refusalOfBody({ aggs: { values: { terms: { field: name } } } })
    : undefined;
  if (/fielddata/i.test(refusal?.message ?? ''))
    return `The field ${name} is text in the index, ${ONE_WORD}. Give the template the index's own mapping`;
  if (settings.ignore_above === undefined || refusal) return undefined;
  const { hits } = await dryRun.ask({
    query: tooLongIn(mapped),
    size: 1,
    _source: false,
    terminate_after: 1,
    track_total_hits: false,
  });
  return hits.length > 0
    ? `The field ${name} lacks the text of some documents, which is past its ignore_above of ${settings.ignore_above}. Filters, sorts and facets miss that text. Raise ignore_above, and index them again`
    : undefined;
}

/** What only the index itself can show. */
export async function findStoredProblems(
  compared: readonly Pick<ComparedField, 'culprit' | 'mapped'>[],
  dryRun: SearchDryRun,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const { culprit, mapped } of uniqBy(compared, (one) => one.mapped.name)) {
    const message = await storedProblemOf(mapped, dryRun);
    if (message) problems.push(problemOf('wrong_type', culprit, message));
  }
  return problems;
}
