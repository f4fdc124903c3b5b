import type { OverChildren } from '../conditions/condition.js';
import type { Field } from '../conditions/field.js';
import type { Predicate } from '../conditions/predicate.js';
import type { NonEmpty } from '../non-empty.js';
import type { FieldOptions } from '../placeholders/field-spec.js';
import type { Marker } from '../placeholders/marker.js';
import type { SchemaCheck } from '../values/schema.js';
import type { ValueTypeEntry } from '../values/value-types.js';
import { isRowCountClause, type ClauseName } from './clause-name.js';

export interface DeclaredField extends Field {
  readonly valueType: ValueTypeEntry;
  readonly schema: SchemaCheck | undefined;
  readonly marker: Marker | undefined;
  readonly label: string | undefined;
  readonly required: boolean;
  /** For a `value()`: whether an absent one is NULL. */
  readonly nullable: boolean;
  /** The developer's narrowing of the predicates. */
  readonly allowed: readonly string[] | undefined;
  readonly nullAs: string | undefined;
  /** The name of the predicate that its bare name means, if that is not `eq`. */
  readonly barePredicate: string | undefined;
  readonly split: string | undefined;
  readonly parse: FieldOptions['parse'];
  /** For a named sort: whether its SQL has a direction. */
  readonly hasDirection: boolean;

  readonly most: number | undefined;
  /** Set if the query has its column only when the request has switched that on. */
  readonly onlyIf: Switch | undefined;
  /** Set for a relation or a list, and for what is reached through one: `albums.tracks.name`. */
  readonly path: string | undefined;
  /** Whether it is a count or an aggregate of a `many` or a list. */
  readonly isOverChildren: boolean;
  /** Whether a quantifier can be about its rows or items. */
  readonly isMany: boolean;
  /** Whether it is known to be an aggregate of the query's own rows, or to be computed from one. */
  readonly isAggregate: boolean;
  readonly isCountSumOrAverage: boolean;
}

/** A placeholder that switches a column on, one option of a choice, or one value of a flag. */
export interface Switch {
  readonly name: string;
  readonly option?: string;
  readonly when?: boolean;
  /** The flag in whose callback it stands. That must be on too. */
  readonly within?: Switch | undefined;
}

/** The values of the flags that a switch depends on. */
export const flagsOf = (one: Switch | undefined): Switch[] =>
  one ? [...(one.when === undefined ? [] : [one]), ...flagsOf(one.within)] : [];

/** One option of a choice, or one callback of a flag. A flag's keys are `true` and `false`. */
export interface ChoiceOption {
  readonly choice: Site;
  readonly key: string;
}

export const isOfFlag = ({ choice }: ChoiceOption) => choice.role === 'flag';

/** A `flag` is filled if the flag is true, and its `whenFalse` if it is not. */
export type Role =
  'condition' | 'value' | 'column' | 'choice' | 'flag' | 'whenFalse' | 'limit' | 'search' | 'fields' | 'sort';

/** A flag with an OR that no brackets hold, and the sites of the conditions that the OR lets rows past. */
export interface FlagWithOr {
  readonly flag: Site;
  readonly sites: readonly number[];
}

/** One place in a query that a request can fill. */
export interface Site {
  readonly index: number;
  readonly role: Role;
  readonly name: string;
  /** Absent from the sites of `unknown: 'apply'`, which nobody wrote. */
  readonly marker: Marker | undefined;
  /** The clause of its own SELECT that it stands in. */
  readonly clause: ClauseName;
  /** The same, but for a statement in raw SQL it is the clause that holds the raw SQL. */
  readonly outerClause: ClauseName;
  /** What `describe()` and errors call its place: the outer clause, or its path in another engine's query. */
  readonly place: string;
  readonly required: boolean;
  /** Within an UPDATE, a DELETE or an INSERT. */
  readonly writes: boolean;
  /** Whether a request can leave out the whole part of the query that it stands in. */
  readonly conditional: boolean;
  /** The options that it stands in, outermost first: those of flags, and of choices that decide which rows the query has. */
  readonly options: readonly ChoiceOption[];
  /** Shared by the sites of one SELECT, and by no others. */
  readonly query: object | undefined;
  readonly fields: readonly DeclaredField[];
}

/** Whether the site is a LIMIT or an OFFSET. */
export const isRowCount = ({ clause }: Site) => isRowCountClause(clause);

/** What a parameter does at one site. */
export interface Usage {
  readonly site: Site;
  readonly field: DeclaredField;
  readonly predicate: Predicate;
}

/** Whether the field's `split` applies with this predicate. */
export const takesList = ({ predicate }: Usage) => predicate.takes !== 'one' && predicate.takes !== 'flag';

/** Whether the predicate is `eq`, `in` or a negation of them. Only with these does the field's `nullAs` mean NULL. */
export const testsEquality = ({ predicate }: Usage) =>
  predicate.operators[0] === 'eq' && predicate.takes === 'list';

/** A key that a template takes, with every place that it feeds. */
export interface Parameter {
  /** The canonical key. Other spellings of the parameter share it. */
  readonly key: string;
  /** The field and suffix that it names, unless it is only a placeholder's name. */
  readonly field: { readonly name: string; readonly suffix: string } | undefined;

  /** Its place in the canonical order of a request. */
  readonly rank: number;
  readonly usages: NonEmpty<Usage>;
}

/** Whether a spelling has led to this parameter, and not to another that has taken the key. */
export const isSameParameter = (found: Parameter | undefined, { key, field }: Parameter) =>
  found?.key === key && found.field?.name === field?.name;

/** A name that a request may sort by. */
export interface Sortable {
  readonly id: number;
  readonly name: string;
  readonly sites: readonly number[];
  readonly subqueries: number;
  readonly onlyIf: Switch | undefined;
  readonly hasDirection: boolean;
}

export interface Sort extends OverChildren {
  readonly by: Sortable;
  readonly direction: 'asc' | 'desc' | undefined;
  readonly nulls: 'first' | 'last' | undefined;
}
