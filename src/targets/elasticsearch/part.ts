import isPlainObject from 'lodash/isPlainObject.js';
import type { Declarations } from '../../contract/declarations.js';
import type { ParamIssue } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import type { PlacedRequest } from '../../request/parsed-request.js';

export type Json = Record<string, unknown>;

export interface BodyRequest extends PlacedRequest {
  readonly issues: ParamIssue[];
}

/** A piece of the body, analysed once. It makes the piece for a request, or `undefined` if that has been pruned. */
export type BodyPart<Result = unknown> = (request: BodyRequest) => Result | undefined;

export interface NeededValue {
  readonly site: number;
  readonly name: string;
}

/** Where in the body the analysis stands. */
export interface BodyLocation {
  readonly declarations: Declarations<string>;
  /** Queries hold data and data holds queries, so this is handed down for the two files not to import each other. */
  analyseQuery(node: unknown, location: BodyLocation): BodyPart<Json>;
  /** The keys that lead here. */
  readonly path: readonly string[];
  /** Whether every hit passes through here and is scored by it. */
  readonly scores: boolean;
  /** Collects the `value()`s without which the enclosing query makes no sense. With none, they are required. */
  readonly neededValues: NeededValue[] | undefined;
}

export const at = (location: BodyLocation, key: string, changes?: Partial<BodyLocation>): BodyLocation => ({
  ...location,
  path: [...location.path, key],
  ...changes,
});

export const isJson = (node: unknown): node is Json => isPlainObject(node);

export function holdsMarker(node: unknown): boolean {
  return (
    node instanceof Marker || ((isJson(node) || Array.isArray(node)) && Object.values(node).some(holdsMarker))
  );
}

export function listOf(parts: readonly BodyPart[]): BodyPart<unknown[]> {
  return (request) => {
    const items = parts.map((part) => part(request)).filter((item) => item !== undefined);
    return items.length > 0 || parts.length === 0 ? items : undefined;
  };
}

export function objectOf(
  node: Json,
  analyse: (value: unknown, key: string) => BodyPart,
): (request: BodyRequest) => Json {
  const parts = Object.entries(node).map(([key, value]) => [key, analyse(value, key)] as const);
  return (request) =>
    Object.fromEntries(
      parts.map(([key, part]) => [key, part(request)]).filter(([, value]) => value !== undefined),
    );
}

export const orMatchAll =
  (part: BodyPart): BodyPart =>
  (request) =>
    part(request) ?? { match_all: {} };
