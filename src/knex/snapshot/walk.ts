import { isOneOf } from '../../one-of.js';
import type { Marker } from '../../placeholders/marker.js';
import type { Grouping } from '../internals/builder.js';
import { is } from '../tree/pieces.js';
import type { ClauseSnapshot, Snapshot, StatementSnapshot } from './snapshot.js';

export function childrenOf(part: Snapshot): readonly (Snapshot | StatementSnapshot)[] {
  if (is(part, 'list')) return part.items;
  if (is(part, 'object')) return Object.values(part.props);
  if (is(part, 'raw')) return [part.bindings];
  if (is(part, 'fragment'))
    return part.pieces.flatMap((piece) => (typeof piece === 'string' ? [] : [piece.node]));
  if (is(part, 'query')) return [part.single, ...part.statements];
  return is(part, 'joinGroup') ? part.clauses : [];
}

/** The first placeholder at any depth. */
export function firstMarker(part: Snapshot | StatementSnapshot): Marker | undefined {
  if (typeof part !== 'object') return undefined;
  if (is(part, 'marker') || is(part, 'optional')) return part.marker;
  for (const child of childrenOf(part)) {
    const marker = firstMarker(child);
    if (marker) return marker;
  }
  return undefined;
}

/** All the placeholders at any depth. */
export function allMarkers(part: Snapshot | StatementSnapshot): Marker[] {
  if (is(part, 'marker')) return [part.marker];
  return (is(part, 'optional') ? part.statements : childrenOf(part)).flatMap(allMarkers);
}

/** The statements of one part of a query, optional ones included. */
export function statementsIn(
  statements: readonly StatementSnapshot[],
  ...groupings: Grouping[]
): ClauseSnapshot[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'optional') return statementsIn(statement.statements, ...groupings);
    return isOneOf(statement.props.grouping, groupings) ? [statement] : [];
  });
}
