// Types only: the parameters that declarations accept, for the compiler to check.
import type { Aggregate } from '../conditions/field.js';
import type { Declaration, Relation } from './declared.js';
import type { FieldType, StandardSchema } from './field-spec.js';

type Scalar = string | number | boolean | bigint | Date;
type Absent = null | undefined;

interface Inputs {
  string: string;
  integer: number | bigint | `${bigint}`;
  number: number | bigint | `${number}`;
  boolean: boolean;
  date: string | Date;
  datetime: string | Date;
  time: string;
  uuid: string;
}

type TypeOf<Spec> = Spec extends FieldType
  ? Spec
  : Spec extends { readonly type: infer Type }
    ? Type
    : undefined;

type InputOf<Type> = Type extends keyof Inputs
  ? Inputs[Type]
  : Type extends readonly (infer Choice)[]
    ? Choice
    : Type extends StandardSchema<infer Input>
      ? unknown extends Input
        ? Scalar
        : Input
      : Scalar;

type Equality = 'eq' | 'not_eq' | 'in' | 'not_in';
type Comparison = 'gt' | 'gte' | 'gteq' | 'lt' | 'lte' | 'lteq';
type Text =
  `${'' | 'not_'}${'like' | 'cont' | 'i_cont' | 'start' | 'end' | 'ieq'}` | 'matches' | 'does_not_match';
type Presence = `${'' | 'not_'}${'null' | 'blank'}` | 'present';
type Truth = `${'' | 'not_'}${'true' | 'false'}`;
type OverList<Base extends string> = Base | `${Base}_${'any' | 'all'}`;

type Common = OverList<Equality> | Presence;
type Ordered = Common | OverList<Comparison> | 'between';
type Suffix = Ordered | OverList<Text> | Truth;

type SuffixesOfType<Type> = Type extends
  'integer' | 'number' | 'date' | 'datetime' | 'time' | readonly number[]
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

type ValueFor<Name, Input> =
  | Absent
  | (Name extends Presence | Truth
      ? boolean
      : Name extends 'between'
        ? Range<Input>
        : Name extends Comparison
          ? Input
          : Name extends Text
            ? string
            : Input | readonly (Input | Absent)[] | ReadonlySet<Input>);

/** An object of optional keys would otherwise take any text or list. */
type Hash = object & { readonly [Symbol.iterator]?: never };

type Operators<Names extends string, Input> = Hash & {
  readonly [Name in Names]?: ValueFor<Name, Input>;
} & ('between' extends Names ? { readonly start?: Input | Absent; readonly end?: Input | Absent } : unknown);

/** Keys are collected as a union of `[key, value]`, which stays small where an intersection would not. */
type FieldEntries<Field extends string, Names extends string, Input> =
  | [Field, ('eq' extends Names ? ValueFor<'eq', Input> : Absent) | Operators<Names, Input>]
  | { [Name in Names]: [`${Field}_${Name}`, ValueFor<Name, Input>] }[Names];

type AggregateType<Name, Type> = Name extends 'count'
  ? 'integer'
  : Name extends 'sum' | 'avg'
    ? 'number'
    : Type;
type AggregatesOf<Spec> = Spec extends { readonly aggregates: readonly (infer Name extends Aggregate)[] }
  ? Name
  : never;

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

/** What may stand under a list's name, besides what may stand under any field's. */
type ListEntries<Field extends string, Names extends string, Input, Separator extends string> =
  CountEntries<`${Field}${Separator}count`> | [Field, Hash & Quantified<Operators<Names, Input>>];

type ValueEntries<
  Field extends string,
  Spec,
  Separator extends string,
  Names extends string = SuffixesOf<Spec, TypeOf<Spec>>,
  Input = InputOf<TypeOf<Spec>> | NullWord<Spec>,
> =
  | FieldEntries<Field, Names, Input>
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
              ? Quantified<ChildTree<Specs>> & ByKey<CountEntries<'count'>>
              : unknown))
      ),
    ];

type SpecsEntries<Specs> =
  | PathEntries<'', Specs, '_', true>
  | ([Extract<Specs[keyof Specs], Relation | { readonly list: string }>] extends [never]
      ? never
      : PathEntries<'', Specs, '.', true>);

type ChildTree<Specs> = ByKey<SpecsEntries<Specs>> & {
  readonly and?: readonly (ChildTree<Specs> | undefined)[];
  readonly or?: readonly (ChildTree<Specs> | undefined)[];
  readonly not?: ChildTree<Specs>;
};

type SuffixOfName<Name, Spec, Candidate extends string = Suffix> = Spec extends {
  readonly column: `${string}${Name & string}`;
}
  ? never
  : Candidate extends unknown
    ? Name extends `${string}_${Candidate}`
      ? Candidate
      : never
    : never;

type PlaceholderValue<Name, Spec> = ValueFor<
  [SuffixOfName<Name, Spec>] extends [never] ? 'eq' : SuffixOfName<Name, Spec>,
  InputOf<TypeOf<Spec>>
>;

type Entries<Declared> =
  Declared extends Declaration<infer What>
    ? What extends { kind: 'fields'; specs: infer Specs }
      ? SpecsEntries<Specs>
      : What extends { kind: 'placeholder'; name: infer Name; spec: infer Spec }
        ? [Name, PlaceholderValue<Name, Spec>]
        : What extends { kind: 'value'; name: infer Name; spec: infer Spec }
          ? [Name, ValueFor<'eq', InputOf<TypeOf<Spec>>>]
          : What extends { kind: 'search'; name: infer Name }
            ? [Name, string | Absent]
            : What extends {
                  kind: 'choice';
                  name: infer Name;
                  key: infer Key extends string;
                  many: infer Many;
                }
              ? [Name, Key | Absent | (Many extends true ? readonly Key[] | `${Key},${string}` : never)]
              : What extends { kind: 'limit'; name: infer Name }
                ? [Name, Inputs['integer'] | Absent]
                : never
    : never;

type ByKey<All> = {
  readonly [Entry in All as Entry extends [infer Key extends string, unknown] ? Key : never]?: Entry extends [
    unknown,
    infer Value,
  ]
    ? Value
    : never;
};

type Conditions<Declared> = ByKey<Entries<Declared>>;

/** A filter tree over some declarations. */
export type FilterOf<Declared> = Conditions<Declared> & {
  readonly and?: readonly (FilterOf<Declared> | undefined)[];
  readonly or?: readonly (FilterOf<Declared> | undefined)[];
  readonly not?: FilterOf<Declared>;
};

type SortsOf<Specs> = {
  [Name in keyof Specs & string]: Specs[Name] extends Relation<infer Kind, infer Inner>
    ? `${Name}_${Kind extends 'one' ? SortsOf<Inner> : 'count' | AggregateNames<Inner>}`
    : Specs[Name] extends { readonly list: string }
      ? `${Name}_count`
      : Name | `${Name}_${AggregatesOf<Specs[Name]>}`;
}[keyof Specs & string];

type AggregateNames<Specs> = {
  [Name in keyof Specs & string]: `${Name}_${AggregatesOf<Specs[Name]>}`;
}[keyof Specs & string];

type SortNames<Declared> =
  Declared extends Declaration<infer What>
    ? What extends { kind: 'fields'; specs: infer Specs }
      ? SortsOf<Specs>
      : What extends { kind: 'placeholder'; name: infer Name extends string }
        ? Name
        : What extends { kind: 'choice'; key: infer Key extends string }
          ? Key
          : never
    : never;

type SortOf<Name extends string> =
  | `${`-${Name}` | `${Name}${'' | '_asc' | '_desc' | ' asc' | ' desc' | ':asc' | ':desc'}`}${'' | '_nulls_first' | '_nulls_last'}`
  | (Hash & { readonly [Key in Name]?: 'asc' | 'desc' });

type Sorts<Declared> = SortOf<SortNames<Declared>> | readonly SortOf<SortNames<Declared>>[] | Absent;

/** The parameters that some declarations accept: `ParamsOf<typeof productFields | typeof minPrice>`. */
export type ParamsOf<Declared> = Omit<
  FilterOf<Declared>,
  'order' | 'sort' | 'filter' | 'page' | 'per_page' | 'after'
> & {
  readonly filter?: FilterOf<Declared> | string | Absent;
  readonly order?: Sorts<Declared>;
  readonly sort?: Sorts<Declared>;
  readonly page?: number | Absent;
  readonly per_page?: number | Absent;
  readonly after?: string | Absent;
} & Omit<
    {
      readonly before?: string | Absent;
      readonly limit?: number | Absent;
      readonly offset?: number | Absent;
    },
    keyof Conditions<Declared>
  >;

/** Refuses keys that `Shape` lacks at any depth. The compiler does so by itself only for a literal of a fixed type. */
type Exactly<Given, Shape> = Given extends Scalar | Absent | ReadonlySet<unknown>
  ? unknown
  : Given extends readonly (infer Item)[]
    ? readonly Exactly<Item, Extract<Shape, readonly unknown[]>[number]>[]
    : { [Key in keyof Given]: Key extends KeysOf<Shape> ? Exactly<Given[Key], ValueAt<Shape, Key>> : never };

type Objects<Shape> = Exclude<Shape, Scalar | Absent | readonly unknown[] | ReadonlySet<unknown>>;
type KeysOf<Shape, Each = Objects<Shape>> = Each extends unknown ? keyof Each : never;
type ValueAt<Shape, Key, Each = Objects<Shape>> = Each extends unknown ? Each[Key & keyof Each] : never;

/**
 * What `Given` must be to pass as parameters. What comes from outside has no known keys, and is checked when
 * it is read; an object written in the program is checked here as well.
 */
export type Checked<Given, Shape> = unknown extends Shape | Given
  ? unknown
  : Given extends string | URL | URLSearchParams | FormData | Absent
    ? unknown
    : string extends keyof Given
      ? unknown
      : Shape & Exactly<Given, Shape>;
