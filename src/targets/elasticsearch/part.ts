import isPlainObject from 'lodash/isPlainObject.js';
import type { ParamIssue } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import type { Declarations } from '../../request/declarations.js';
import type { Filling } from '../../request/reader.js';
import type { Json } from './print.js';

export interface Job extends Filling {
  readonly issues: ParamIssue[];
}

/** A piece of the body, read once. It makes the piece for a request, or `undefined` if that has been pruned. */
export type Part<Result = unknown> = (job: Job) => Result | undefined;

export interface Essential {
  readonly site: number;
  readonly name: string;
}

/** Where in the body the reader stands. */
export interface Spot {
  readonly declarations: Declarations;
  /** The keys that lead here. */
  readonly path: readonly string[];
  /** Whether every hit passes through here and is scored by it. */
  readonly scores: boolean;
  /** Collects the `value()`s without which the enclosing query makes no sense. With none, they are required. */
  readonly essentials: Essential[] | undefined;
}

export const at = (spot: Spot, key: string, changes?: Partial<Spot>): Spot => ({
  ...spot,
  path: [...spot.path, key],
  ...changes,
});

export const isJson = (node: unknown): node is Json => isPlainObject(node);

export function holdsMarker(node: unknown): boolean {
  return (
    node instanceof Marker || ((isJson(node) || Array.isArray(node)) && Object.values(node).some(holdsMarker))
  );
}

export function listOf(parts: readonly Part[]): Part<unknown[]> {
  return (job) => {
    const items = parts.map((part) => part(job)).filter((item) => item !== undefined);
    return items.length > 0 || parts.length === 0 ? items : undefined;
  };
}

export function objectOf(node: Json, read: (value: unknown, key: string) => Part): (job: Job) => Json {
  const parts = Object.entries(node).map(([key, value]) => [key, read(value, key)] as const);
  return (job) =>
    Object.fromEntries(
      parts.map(([key, part]) => [key, part(job)]).filter(([, value]) => value !== undefined),
    );
}

export const orMatchAll =
  (part: Part): Part =>
  (job) =>
    part(job) ?? { match_all: {} };
