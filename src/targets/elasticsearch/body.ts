// The types of a body are those of the official client that the program has: Elasticsearch's, OpenSearch's, or both.
/* eslint-disable @typescript-eslint/ban-ts-comment */

/** @ts-ignore */
import type { estypes } from '@elastic/elasticsearch';
/** @ts-ignore */
import type { API } from '@opensearch-project/opensearch';
import type { IfInstalled } from '../../if-installed.js';
import type {
  Combination,
  Fields,
  Placeholder,
  SearchBox,
  ValuePlaceholder,
} from '../../placeholders/declared.js';

type Conditions = Placeholder | Fields | SearchBox | Combination;
type Sorts = Placeholder | Fields | SearchBox;
type IsQuery<T> = string extends keyof T ? false : 'match_all' extends keyof T ? true : false;

/** OpenSearch's client 3.9 leaves these out of its type for a `terms` aggregation. */
type Lacking<T> = 'execution_hint' extends keyof T
  ? Omit<{ readonly field?: string | ValuePlaceholder; readonly script?: unknown }, keyof T>
  : unknown;

/** The client's type, with a placeholder allowed for each query and each sort, and a `value()` for each leaf. */
type Templated<T, Also = never> = unknown extends T
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Templated<Item, Also>[] | ValuePlaceholder
    : T extends object
      ? | ({ readonly [Key in keyof T]: Templated<T[Key], Key extends 'sort' ? Sorts : never> } & Lacking<T>)
        | (IsQuery<T> extends true ? Conditions : never)
        | Also
      : T extends undefined
        ? T
        : T | ValuePlaceholder;

type ClientBody = IfInstalled<estypes.SearchRequest, never> | IfInstalled<API.Search_RequestBody, never>;

/** A search request with placeholders in it. */
export type SearchTemplate = [ClientBody] extends [never]
  ? Readonly<Record<string, unknown>>
  : Templated<ClientBody>;

/** A search request that each installed client takes. */
export type SearchBody = [ClientBody] extends [never]
  ? Record<string, unknown>
  : IfInstalled<estypes.SearchRequest, unknown> & IfInstalled<API.Search_RequestBody, unknown>;
