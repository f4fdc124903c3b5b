import type { Declarations } from '../../contract/declarations.js';
import type { Marker } from '../../placeholders/marker.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Client } from '../internals.js';
import type { Node } from '../nodes.js';
import type { Scope } from './names/scope.js';

/** Where in the query the binder stands. */
export interface Context {
  readonly declarations: Declarations;
  readonly dialect: Dialect;
  readonly client: Client;
  readonly scope: Scope | undefined;
  readonly clause: string;
  /** Within an UPDATE, a DELETE or an INSERT. */
  readonly writes: boolean;
  /** Whether a request can leave out this whole part of the query. */
  readonly conditional: boolean;
  /** The `fields` that stand in this query's WHERE or ON, and in its HAVING. */
  readonly filtersRows: ReadonlySet<Marker>;
  readonly filtersGroups: ReadonlySet<Marker>;
  /** Binds any part of a snapshot. It is handed down so that the binders need not import each other. */
  analyse(this: Context, node: Node): Node;
}

export function guard(node: Node, guards: readonly (readonly number[])[]): Node {
  return guards.reduce<Node>((inner, sites) => ({ kind: 'guarded', sites, node: inner }), node);
}
