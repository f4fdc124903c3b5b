import type { estypes } from '@elastic/elasticsearch';
import type {
  Combination,
  Fields,
  Placeholder,
  SearchBox,
  ValuePlaceholder,
} from '../../placeholders/declared.js';

type Conditions = Placeholder | Fields | SearchBox | Combination;
type Sorts = Placeholder | Fields;
type IsQuery<T> = string extends keyof T ? false : 'match_all' extends keyof T ? true : false;

/** The client's type, with a placeholder allowed for each query and each sort, and a `value()` for each leaf. */
type Templated<T, Also = never> = unknown extends T
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Templated<Item, Also>[] | ValuePlaceholder
    : T extends object
      ? | { readonly [Key in keyof T]: Templated<T[Key], Key extends 'sort' ? Sorts : never> }
        | (IsQuery<T> extends true ? Conditions : never)
        | Also
      : T extends undefined
        ? T
        : T | ValuePlaceholder;

/** A search request with placeholders in it. */
export type SearchTemplate = Templated<estypes.SearchRequest>;
