import type { Aggregate } from '../../conditions/field.js';
import type { StandardSchema } from '../../values/schema.js';
import type { Relation } from '../declared.js';
import type { FieldType } from '../field-spec.js';

// Types only: the keys and values that fields accept, for the compiler to check.
export type Scalar = string | number | boolean | bigint | Date;
export type Absent = null | undefined;

export interface Inputs {
  string: string;
  integer: number | bigint | `${bigint}`;
  number: number | bigint | `${number}`;
  boolean: boolean;
  date: string | Date;
  datetime: string | Date;
  time: string;
  uuid: string;
}

/** The names of the option `choices`, as a list. Those of stored numbers have the order of the numbers. */
type NamesOf<Choices, Name = `${Exclude<keyof Choices, symbol>}`> = readonly Name[] &
  (Choices[keyof Choices & string] extends number ? OrderedNames : unknown);

interface OrderedNames {
  readonly isOrdered: true;
}

export type TypeOf<Spec> = Spec extends FieldType
  ? Spec
  : Spec extends { readonly choices: infer Choices }
    ? NamesOf<Choices>
    : Spec extends { readonly type: infer Type }
      ? Type
      : undefined;

export type InputOf<Type> = Type extends keyof Inputs
  ? Inputs[Type]
  : Type extends readonly (infer Choice)[]
    ? Choice
    : Type extends StandardSchema<infer Input>
      ? unknown extends Input
        ? Scalar
        : Input
      : Scalar;

type Equality = 'eq' | 'not_eq' | 'in' | 'not_in';
type Inequality = 'gt' | 'gte' | 'gteq' | 'lt' | 'lte' | 'lteq';
type Text =
  `${'' | 'not_'}${'like' | 'cont' | 'i_cont' | 'start' | 'end' | 'ieq'}` | 'matches' | 'does_not_match';
type Presence = `${'' | 'not_'}${'null' | 'blank'}` | 'present';
type Truth = `${'' | 'not_'}${'true' | 'false'}`;
type OverList<Base extends string> = Base | `${Base}_${'any' | 'all'}`;

type Common = OverList<Equality> | Presence;
type Ordered = Common | OverList<Inequality> | 'between';
export type Suffix = Ordered | OverList<Text> | Truth;

type SuffixesOfType<Type> = Type extends
  'integer' | 'number' | 'date' | 'datetime' | 'time' | readonly number[] | OrderedNames
  ? Ordered
  : Type extends 'boolean'
    ? Common | Truth
    : Type extends 'uuid' | readonly string[]
      ? Common
      : Type extends undefined
        ? Suffix
        : Ordered | OverList<Text>;

type Synonyms =
  | ['gte' | 'gteq']
  | ['lte' | 'lteq']
  | ['like' | 'cont' | 'i_cont']
  | ['not_like' | 'not_cont' | 'not_i_cont']
  | ['not_blank' | 'present'];
type Spellings<Name, Family = Synonyms> =
  Name | (Family extends [infer Names] ? (Name extends Names ? Names : never) : never);

/** `predicates` may name custom ones too, which is how they become known to the compiler. */
type SuffixesOf<Spec, Type> = Spec extends { readonly predicates: readonly (infer Name)[] }
  ? Spellings<Name> & string
  : SuffixesOfType<Type>;

type Range<Input> =
  | readonly [Input | Absent, Input | Absent]
  | { readonly start?: Input | Absent; readonly end?: Input | Absent };

export type ValueFor<Name, Input> =
  | Absent
  | (Name extends Presence | Truth
      ? boolean
      : Name extends 'between'
        ? Range<Input>
        : Name extends Inequality
          ? Input
          : Name extends Text
            ? string
            : Input | readonly (Input | Absent)[] | ReadonlySet<Input>);

/** An object of optional keys would otherwise take any text or list. */
export type Hash = object & { readonly [Symbol.iterator]?: never };

type Operators<Names extends string, Input> = Hash & {
  readonly [Name in Names]?: ValueFor<Name, Input>;
} & ('between' extends Names ? { readonly start?: Input | Absent; readonly end?: Input | Absent } : unknown);

/** Keys are collected as a union of `[key, value]`, which stays small where an intersection would not. */
type FieldEntries<Field extends string, Names extends string, Input, Bare = 'eq'> =
  | [Field, (Bare extends Names ? ValueFor<Bare, Input> : Absent) | Operators<Names, Input>]
  | { [Name in Names]: [`${Field}_${Name}`, ValueFor<Name, Input>] }[Names];

type AggregateType<Name, Type> = Name extends 'count'
  ? 'integer'
  : Name extends 'sum' | 'avg'
    ? 'number'
    : Type;
export type AggregatesOf<Spec> = Spec extends {
  readonly aggregates: readonly (infer Name extends Aggregate)[];
}
  ? Name
  : never;

type SplitText<Spec> = Spec extends { readonly split: infer Separator extends string }
  ? `${string}${Separator}${string}`
  : never;

/** The text that the options `split` and `parse` read. */
export type OwnText<Spec> =
  SplitText<Spec> | (Spec extends { readonly parse: unknown } ? string | readonly string[] : never);

type NullWord<Spec> = Spec extends { readonly nullAs: infer Word } ? Word : never;

type AggregateEntries<Field extends string, Spec, Type = TypeOf<Spec>> = {
  [Name in AggregatesOf<Spec>]: FieldEntries<
    `${Field}_${Name}`,
    SuffixesOf<Spec, AggregateType<Name, Type>>,
    InputOf<AggregateType<Name, Type>>
  >;
}[AggregatesOf<Spec>];

type CountEntries<Field extends string> = FieldEntries<Field, Ordered, Inputs['integer']>;
type Quantified<Tree> = { readonly [Quantifier in 'some' | 'every' | 'none']?: Tree };

/** A child's field of that name keeps it. */
type WhereKey<Specs> = 'where' extends keyof Specs
  ? unknown
  : { readonly where?: ChildTree<Specs> | string | Absent };

/** What may stand under a list's name, besides what may stand under any field's. */
type ListEntries<Field extends string, Names extends string, Input, Separator extends string> =
  CountEntries<`${Field}${Separator}count`> | [Field, Hash & Quantified<Operators<Names, Input>>];

type ValueEntries<
  Field extends string,
  Spec,
  Separator extends string,
  Names extends string = SuffixesOf<Spec, TypeOf<Spec>>,
  Input = InputOf<TypeOf<Spec>> | NullWord<Spec> | SplitText<Spec>,
> =
  | FieldEntries<Field, Names, Input, Spec extends { readonly predicate: infer Bare } ? Bare : 'eq'>
  | [Field, OwnText<Spec>]
  | (Spec extends { readonly list: string } ? ListEntries<Field, Names, Input, Separator> : never);

/** A path is spelt with one separator throughout, so the keys grow with the fields and not with the ways to mix them. */
type PathEntries<Prefix extends string, Specs, Separator extends string, Aggregates> = {
  [Name in keyof Specs & string]: Specs[Name] extends Relation<infer Kind, infer Inner>
    ? RelationEntries<`${Prefix}${Name}`, Kind, Inner, Separator>
    : | ValueEntries<`${Prefix}${Name}`, Specs[Name], Separator>
      | (Aggregates extends true ? AggregateEntries<`${Prefix}${Name}`, Specs[Name]> : never);
}[keyof Specs & string];

type RelationEntries<Field extends string, Kind, Specs, Separator extends string> =
  | { [Name in Presence]: [`${Field}_${Name}`, boolean | Absent] }[Presence]
  | PathEntries<`${Field}${Separator}`, Specs, Separator, Kind extends 'many' ? true : false>
  | (Kind extends 'many' ? CountEntries<`${Field}${Separator}count`> : never)
  | [
      Field,
      (
        | Absent
        | (Hash &
            ChildTree<Specs> & { readonly [Name in Presence]?: boolean | Absent } & (Kind extends 'many'
              ? Quantified<ChildTree<Specs>> & ByKey<CountEntries<'count'>> & WhereKey<Specs>
              : unknown))
      ),
    ];

export type SpecsEntries<Specs> =
  | PathEntries<'', Specs, '_', true>
  | ([Extract<Specs[keyof Specs], Relation | { readonly list: string }>] extends [never]
      ? never
      : PathEntries<'', Specs, '.', true>);

type ChildTree<Specs> = ByKey<SpecsEntries<Specs>> & {
  readonly and?: readonly (ChildTree<Specs> | undefined)[];
  readonly or?: readonly (ChildTree<Specs> | undefined)[];
  readonly not?: ChildTree<Specs>;
};

export type ByKey<All> = {
  readonly [Entry in All as Entry extends [infer Key extends string, unknown] ? Key : never]?: Entry extends [
    unknown,
    infer Value,
  ]
    ? Value
    : never;
};
