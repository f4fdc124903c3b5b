// One field of an index, and what follows from its entry in the mapping.
import type { NamedType } from '../../../conditions/field.js';
import { KINDS, type FieldKind } from './field-types.js';

/** One field, as a query has to use it. Text with a `keyword` subfield is that subfield, but for `searchName` and `presenceName`. */
export interface MappedField {
  /** The field that has whole values: for equality, patterns, sorts and facets. */
  readonly name: string;
  /** The field that `search()` looks in, if there is one. */
  readonly searchName: string | undefined;
  /** The field that a test for null asks. It is absent if no query can. */
  readonly presenceName: string | undefined;
  readonly type: string;
  readonly kind: FieldKind;
  /** The `nested` objects that it is in, outermost first. */
  readonly nestedPaths: readonly string[];
  readonly isIndexed: boolean;
  /** Whether it can be sorted and counted by. */
  readonly isSortable: boolean;
  /** Its entry in the mapping. */
  readonly settings: FieldSettings;
}

interface FieldSettings {
  readonly ignore_above?: number;
  readonly format?: string;
  readonly scaling_factor?: number;
  readonly normalizer?: string;
  /** Of a `constant_keyword`. */
  readonly value?: unknown;
}

/** The `nested` objects that lead to a field from within `nestedPath`. Returns `undefined` if it is not in there. */
export function pathsWithin(
  { nestedPaths }: MappedField,
  nestedPath: string | undefined,
): readonly string[] | undefined {
  if (nestedPath === undefined) return nestedPaths;
  const at = nestedPaths.indexOf(nestedPath);
  return at === -1 ? undefined : nestedPaths.slice(at + 1);
}

/** Why a field cannot be sorted or counted by. It continues a sentence that ends with the name. */
export function whyNotSortable({ kind, type, name }: MappedField): string {
  if (kind === 'text') return 'which is text with no keyword subfield';
  if (kind === 'unknown')
    return `as the engine keeps no doc values for ${name}. Copy it into a keyword field`;
  return KINDS[kind].isSortable ? 'which has doc_values: false' : `whose type is ${type}`;
}

/** A named format such as `strict_date`, or a pattern with no hours, such as `dd/MM/yyyy`. */
const DAY_FORMAT = /^(?:(?:strict_)?(?:basic_)?(?:date|ordinal_date|week_date|year_month_day)|[yuMd\W]+)$/;

/** The type of a placeholder that declares none. A field of days has no time zone. */
export function typeOf({ kind, settings }: MappedField): NamedType | undefined {
  const hasOnlyDays = kind === 'date' && settings.format?.split('||').every((one) => DAY_FORMAT.test(one));
  return hasOnlyDays ? 'date' : KINDS[kind].type;
}

/** The one value of a `constant_keyword`. For its sorts and aggregations, OpenSearch gives the name of the index. */
export const constantOf = ({ type, settings: { value } }: MappedField) =>
  type === 'constant_keyword' && value !== undefined ? String(value) : undefined;
