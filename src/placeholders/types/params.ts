// Types only: the parameters that declarations accept, for the compiler to check.
import type { Declaration, Relation } from '../declared.js';
import type {
  Absent,
  AggregatesOf,
  ByKey,
  Hash,
  InputOf,
  Inputs,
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
      readonly limit?: number | 'all' | Absent;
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
 * it is parsed; an object written in the program is checked here as well.
 */
export type Checked<Given, Shape> = unknown extends Shape | Given
  ? unknown
  : Given extends string | URL | URLSearchParams | FormData | Absent
    ? unknown
    : string extends keyof Given
      ? unknown
      : Shape & Exactly<Given, Shape>;
