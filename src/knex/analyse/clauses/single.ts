import mapValues from 'lodash/mapValues.js';
import type { ClauseName } from '../../../contract/clause-name.js';
import { asRowCount, ROW_COUNT } from '../../../contract/value-predicates.js';
import type { ObjectSnapshot, Snapshot } from '../../snapshot/snapshot.js';
import { list, props } from '../../tree/node-tools.js';
import type { Node, Props } from '../../tree/nodes.js';
import { is } from '../../tree/pieces.js';
import { analyseBareValue } from '../conditions/placeholder.js';
import { inClause, type Context } from '../context.js';
import { siteContextOf } from '../names/site-context.js';

/** The columns of an UPDATE or an INSERT. One whose value is absent is left out. */
function analyseAssignments(part: Snapshot, context: Context): Node {
  if (is(part, 'list')) return list(part.items.map((row) => analyseAssignments(row, context)));
  if (!is(part, 'object')) return context.analyse(part);
  const analyseOne = (value: Snapshot) =>
    is(value, 'marker') && value.marker.is('value')
      ? analyseBareValue(value.marker, context)
      : context.analyse(value);
  return props(mapValues(part.props, analyseOne), true);
}

/** Analyses the clauses that a query has only one of: its table, its offset, what it writes. */
export function analyseSingle({ props: single }: ObjectSnapshot, context: Context): Props {
  const analyseOne = (part: Snapshot, key: string): Node => {
    if (key === 'update' || key === 'insert' || key === 'upsert')
      return analyseAssignments(part, inClause('set', context));
    if (key === 'merge' && is(part, 'object'))
      return props({ updates: analyseOne(part.props.updates, 'update') });

    // The other keys are Knex's names for clauses, such as `limit` and `returning`.
    const inner = inClause(key === 'table' ? 'from' : (key as ClauseName), context);
    if (is(part, 'marker') && part.marker.is('limit')) {
      const site = context.declarations.limit(part.marker, siteContextOf(inner));
      return { kind: 'rowCount', site, whenAbsent: part.marker.mark.options.max };
    }
    if (key !== 'offset' || !is(part, 'marker') || !part.marker.is('value')) return inner.analyse(part);
    const { site } = analyseBareValue(asRowCount(part.marker), inner, undefined, ROW_COUNT);
    return { kind: 'rowCount', site };
  };
  return props(mapValues(single, analyseOne), true);
}
