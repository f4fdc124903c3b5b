import mapValues from 'lodash/mapValues.js';
import { unreachable } from '../../errors.js';
import { group, list, props, sqlNode } from '../tree/node-tools.js';
import type { Node } from '../tree/nodes.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import { tokensOf } from '../snapshot/tokens.js';
import { firstMarker } from '../snapshot/walk.js';
import { analyseQuery, enter } from './clauses/query.js';
import { analyseFixedCondition } from './conditions/statement.js';
import type { Analysers, Context } from './context.js';
import { needsReprinting } from './raw/expressions.js';
import { analyseRaw, analyseTokens } from './raw/statements.js';

/** Analyses a part in which a placeholder may be nested, but has no meaning by itself. */
function analyse(this: Context, part: Snapshot): Node {
  if (typeof part !== 'object' || part === null) return part;
  const each = (items: readonly Snapshot[]) => items.map((item) => this.analyse(item));
  switch (part.kind) {
    case 'constant':
      return part;
    case 'list':
      return list(each(part.items));
    case 'object':
      return props(mapValues(part.props, (value) => this.analyse(value)));
    case 'joinGroup':
      return group(
        part.clauses.map((clause) => ({ or: clause.props.bool === 'or', node: this.analyse(clause) })),
      );
    case 'fragment':
      if (firstMarker(part)) return sqlNode(...this.analyseTokens(tokensOf(part, this.dialect)));
      return sqlNode(
        ...part.pieces.map((piece) =>
          typeof piece === 'string' ? piece : { ...piece, node: this.analyse(piece.node) },
        ),
      );
    case 'raw':
      // Tokenising also finds a missing binding, which would take the value of a placeholder after it.
      return needsReprinting(tokensOf(part, this.dialect), this) || firstMarker(part)
        ? analyseRaw(part, this)
        : { ...part, bindings: this.analyse(part.bindings) };
    case 'query': {
      if (firstMarker(part)) return analyseQuery(part, enter(part, this));
      const statements = each(part.statements.filter((statement) => statement.kind === 'object'));
      return { ...part, kind: 'fixedQuery', single: this.analyse(part.single), statements };
    }
    case 'marker':
      throw part.marker.error(`has no meaning at this place in the ${this.clause} clause`);
    default:
      return unreachable(part);
  }
}

export const ANALYSERS: Analysers = {
  analyse,
  analyseTokens(tokens) {
    return analyseTokens(tokens, this);
  },
  analyseFixed(part) {
    return analyseFixedCondition(part, this);
  },
};
