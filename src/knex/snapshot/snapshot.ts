// A query as the developer built it, copied into plain data. Its placeholders have no meaning yet.
import type { Marker } from '../../placeholders/marker.js';
import type { BuilderState, Statement } from '../internals/builder.js';
import type { RawContent } from '../internals/raw.js';
import { is, type Constant, type PieceOf, type Primitive } from '../tree/pieces.js';

export interface ListSnapshot {
  readonly kind: 'list';
  readonly items: readonly Snapshot[];
}

/** A plain object, such as the columns of an UPDATE. */
export interface ObjectSnapshot<Props = Record<string, Snapshot>> {
  readonly kind: 'object';
  readonly props: Readonly<Props>;
}

/** One of Knex's statements. */
export type ClauseSnapshot = ObjectSnapshot<Statement<Snapshot>>;

export interface RawSnapshot {
  readonly kind: 'raw';
  readonly content: RawContent;
  readonly bindings: Snapshot;
}

/** SQL that an earlier template printed into a builder, which has been made a template again. */
export interface FragmentSnapshot {
  readonly kind: 'fragment';
  readonly pieces: readonly PieceOf<Snapshot>[];
}

/** A builder, or what a callback made of one. */
export interface QuerySnapshot {
  readonly kind: 'query';
  readonly isCallback: boolean;
  readonly state: BuilderState;
  readonly single: ObjectSnapshot;
  readonly statements: readonly StatementSnapshot[];
}

export interface MarkerSnapshot {
  readonly kind: 'marker';
  readonly marker: Marker;
}

/** What the callback of a bracketed group in ON added. */
export interface JoinGroupSnapshot {
  readonly kind: 'joinGroup';
  readonly clauses: readonly ClauseSnapshot[];
}

/** The clauses of an `optional()`, or of one callback of a `flag()`. */
export interface OptionalSnapshot {
  readonly kind: 'optional';
  readonly marker: Marker;
  readonly statements: readonly StatementSnapshot[];
}

export type StatementSnapshot = ClauseSnapshot | OptionalSnapshot;

export type Snapshot =
  | Primitive
  | Constant
  | ListSnapshot
  | ObjectSnapshot
  | RawSnapshot
  | FragmentSnapshot
  | QuerySnapshot
  | MarkerSnapshot
  | JoinGroupSnapshot;

export const objectOf = (props: object) => ({ kind: 'object', props }) as ObjectSnapshot & ClauseSnapshot;

export const itemsOf = (part: Snapshot): readonly Snapshot[] =>
  is(part, 'list') ? part.items : [part].filter((one) => one !== undefined);

export const isRawSql = (part: Snapshot): part is RawSnapshot | FragmentSnapshot =>
  is(part, 'raw') || is(part, 'fragment');

export const withoutAlias = (query: QuerySnapshot): QuerySnapshot =>
  query.single.props.as === undefined
    ? query
    : { ...query, single: objectOf({ ...query.single.props, as: undefined }) };
