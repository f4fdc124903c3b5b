import type { Declarations } from '../../../contract/declarations.js';
import type { ParamIssue } from '../../../errors.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import type { Json } from '../json.js';
import type { Content, Scoring } from '../layouts/layout.js';
import type { Mapping } from '../mapping/mapping.js';

/** A `value()` of the body. */
interface DeclaredValue {
  readonly site: number;
  readonly name: string;
}

/** A piece of the body, analysed once. */
export interface Part<Result = unknown> {
  /** Makes the piece for a request, or `undefined` if it has been pruned. It adds what is wrong to `issues`. */
  fill(request: ParsedRequest, issues: ParamIssue[]): Result | undefined;
  /** The `value()`s whose absence can take the whole piece away. */
  readonly values: readonly DeclaredValue[];
}

/** Where in the body the analysis stands. */
export interface Location {
  readonly declarations: Declarations<string>;
  readonly mapping: Mapping;
  /** Collects the sites whose conditions add to the score of a hit. */
  readonly scoredSites: Set<number>;
  /** Queries hold objects and objects hold queries, so this is passed down and their files need not import each other. */
  analyse(node: unknown, content: Content, location: Location): Part;
  /** The keys that lead here. */
  readonly path: readonly string[];
  /** The object that this stands in, as it was written. */
  readonly parent: Json;
  readonly scoring: Scoring;
  /** Set within the developer's own `nested` query, aggregation or sort. */
  readonly nestedPath?: string | undefined;
  /** Within a query of one field, such as `range`: the place of that field's name in `path`. */
  readonly fieldAt?: number | undefined;
  /** Whether this is within a query or a sort, either of which may go as a whole. */
  readonly mayGo: boolean;
  /** Whether a `value()` here is required, if it does not say. */
  readonly isRequired: boolean;
}

export const at = (location: Location, key: string, changes?: Partial<Location>): Location => ({
  ...location,
  path: [...location.path, key],
  ...changes,
});

/** A part with another result. An absent one stays absent. */
export function mapPart<From, To>(
  { fill, values }: Part<From>,
  change: (filled: From, request: ParsedRequest) => To | undefined,
): Part<To> {
  return {
    values,
    fill(request, issues) {
      const filled = fill(request, issues);
      return filled === undefined ? undefined : change(filled, request);
    },
  };
}

/** An array without its absent items. One that this empties is absent too. */
export function listOf(parts: readonly Part[]): Part<unknown[]> {
  return {
    values: parts.flatMap(({ values }) => values),
    fill(request, issues) {
      const items = parts.map(({ fill }) => fill(request, issues)).filter((item) => item !== undefined);
      return items.length > 0 ? items : undefined;
    },
  };
}
