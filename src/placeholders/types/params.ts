// Types only: the parameters that declarations accept, for the compiler to check.
import type { Declaration, Relation } from '../declared.js';
import type {
  Absent,
  AggregatesOf,
  ByKey,
  Hash,
  InputOf,
  Inputs,
  OwnText,
  Scalar,
  SpecsEntries,
  Suffix,
  TypeOf,
  ValueFor,
} from './field-params.js';

type SuffixOfName<Name, Spec, Candidate extends string = Suffix> = Spec extends {
  readonly column: `${string}${Name & string}`;
}
  ? never
  : Candidate extends unknown
    ? Name extends `${string}_${Candidate}`
      ? Candidate
      : never
    : never;

type PredicateOf<Name, Spec> = Spec extends { readonly predicate: infer Own }
  ? Own
  : [SuffixOfName<Name, Spec>] extends [never]
    ? 'eq'
    : SuffixOfName<Name, Spec>;

type PlaceholderValue<Name, Spec> = ValueFor<PredicateOf<Name, Spec>, InputOf<TypeOf<Spec>>> | OwnText<Spec>;

type Entries<Declared> =
  Declared extends Declaration<infer What>
    ? What extends { kind: 'fields'; specs: infer Specs }
      ? SpecsEntries<Specs>
      : What extends { kind: 'placeholder'; name: infer Name; spec: infer Spec }
        ? [Name, PlaceholderValue<Name, Spec>]
        : What extends { kind: 'value'; name: infer Name; spec: infer Spec }
          ? [Name, ValueFor<'eq', InputOf<TypeOf<Spec>>> | OwnText<Spec>]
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
                : What extends { kind: 'flag'; name: infer Name }
                  ? [Name, boolean | Absent]
                  : never
    : never;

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
  | `${`-${Name}` | `${Name}${'' | '_asc' | '_desc' | ' asc' | ' desc' | ':asc' | ':desc' | ',asc' | ',desc'}`}${'' | '_nulls_first' | '_nulls_last'}`
  | (Hash & { readonly [Key in Name]?: Direction })
  | { readonly name: Name; readonly dir?: Direction | Absent };

type Direction = 'asc' | 'desc' | 'ASC' | 'DESC';

type Sorts<Declared> = SortOf<SortNames<Declared>> | readonly SortOf<SortNames<Declared>>[] | Absent;

/** The reserved keys by their usual names. */
interface Reserved<Declared> {
  filter: FilterOf<Declared> | string | Absent;
  and: FilterOf<Declared>['and'];
  or: FilterOf<Declared>['or'];
  not: FilterOf<Declared>['not'];
  order: Sorts<Declared>;
  sort: Sorts<Declared>;
  direction: Direction | Absent;
  page: number | Absent;
  per_page: number | Absent;
  after: string | Absent;
  before: string | Absent;
  limit: number | 'all' | Absent;
  offset: number | Absent;
}

/** A reserved key's name under the option `keys`. If the query declares a parameter of that name, some keys mean that parameter. */
type Spelling<Key, Names, Declared> = Names extends { keys: { [Same in Key & string]: infer Own } }
  ? Exclude<Own, boolean> & string
  : Exclude<Key, 'direction' | (keyof Conditions<Declared> & ('before' | 'limit' | 'offset'))> & string;

type AliasesOf<Names> = Names extends { aliases: infer All }
  ? { [Alias in keyof All & string as All[Alias] extends string ? Alias : never]: All[Alias] & string }
  : never;

/** The keys that the aliases of predicates add: `age__lt` and `age: { $gte }`. */
type AliasEntries<All, Aliases> = {
  [Alias in keyof Aliases & string]: All extends [`${infer Field}_${Aliases[Alias] & string}`, infer Value]
    ? [`${Field}_${Alias}`, Value] | [Field, Hash & { readonly [Key in Alias]?: Value }]
    : never;
}[keyof Aliases & string];

type ReservedParams<Declared, Names> = {
  readonly [Key in keyof Reserved<Declared> as Spelling<Key, Names, Declared>]?: Reserved<Declared>[Key];
};

/** The parameters that some declarations accept: `ParamsOf<typeof productFields | typeof minPrice>`. */
export type ParamsOf<Declared, Names = unknown> = Omit<
  ByKey<
    | Entries<Declared>
    | ([AliasesOf<Names>] extends [never] ? never : AliasEntries<Entries<Declared>, AliasesOf<Names>>)
  >,
  keyof ReservedParams<Declared, Names>
> &
  ReservedParams<Declared, Names>;

/** Refuses keys that `Shape` lacks at any depth. The compiler does so by itself only for a literal of a fixed type. */
type Exactly<Given, Shape> = Given extends Scalar | Absent | ReadonlySet<unknown>
  ? unknown
  : Given extends readonly (infer Item)[]
    ? readonly Exactly<Item, Extract<Shape, readonly unknown[]>[number]>[]
    : {
        [Key in keyof Given]: Key extends KeysOf<Shape>
          ? Exactly<Given[Key], ValueAt<Shape, Key>>
          : { readonly error: `${Key & string} is not a known parameter` };
      };

type Objects<Shape> = Exclude<Shape, Scalar | Absent | readonly unknown[] | ReadonlySet<unknown>>;
type KeysOf<Shape, Each = Objects<Shape>> = Each extends unknown ? keyof Each : never;
type ValueAt<Shape, Key, Each = Objects<Shape>> = Each extends unknown ? Each[Key & keyof Each] : never;

/**
 * What `Given` must be to pass as parameters. What comes from outside has no known keys, and is checked when
 * it is parsed; an object written in the program is checked here as well.
 */
export type Checked<Given, Shape> = unknown extends Shape | Given
  ? Given
  : Given extends string | URL | Request | URLSearchParams | FormData | Absent
    ? Given
    : string extends keyof Given
      ? Given
      : Given extends Exactly<Given, Shape>
        ? Given extends Shape
          ? Given
          : Shape
        : Exactly<Given, Shape>;
