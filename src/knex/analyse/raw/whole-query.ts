import { Contract } from '../../../contract/contract.js';
import { TemplateError } from '../../../errors.js';
import { clausesIn, isSubquery, type Keyword } from '../../../sql/clauses.js';
import { inside, keyAt, unbracket } from '../../../sql/tokens.js';
import type { AnalysedClause, RawSelect } from '../../model/layout.js';
import { outlineOfSubquery, type Outline } from '../../model/outline.js';
import { Scope } from '../../model/scope.js';
import type { RawSnapshot } from '../../snapshot/snapshot.js';
import { soleQuery, type SqlTokens } from '../../snapshot/tokens.js';
import { firstMarker } from '../../snapshot/walk.js';
import type { RawNode } from '../../tree/nodes.js';
import { is } from '../../tree/pieces.js';
import type { Context } from '../context.js';
import { layoutOf } from '../layout.js';
import { analyseClauses, openRaw, rawNodeOf, type RawClause } from './statements.js';

// A template that is hand-written SQL as a whole.

const ENDINGS: readonly (Keyword | '')[] = ['order', 'limit', 'offset', 'fetch', 'for', ';'];

/** `with a as (…) (select …);` → `with a as (…) select …` */
function withoutOuterBrackets(tokens: SqlTokens): SqlTokens {
  const bare = tokens.filter(({ key }) => key !== ';');
  const [prefix, inner = []] = [bare.slice(0, -1), inside(bare.at(-1))];
  const followsCtes =
    keyAt(prefix, 0) === 'with' && keyAt(prefix, prefix.length - 1) === '(' && keyAt(inner, 0) === 'select';
  const isWhole = prefix.length === 0 || (followsCtes && clausesIn(prefix).length === 1);
  return isWhole && isSubquery(unbracket(inner)) ? withoutOuterBrackets([...prefix, ...inner]) : tokens;
}

/** The key needs an ORDER BY to stand in, so an empty one is added if there is none. */
function withOrderBy(clauses: RawClause[]): RawClause[] {
  if (clauses.some(({ keyword }) => keyword === 'order')) return clauses;
  const end = clauses.findLastIndex(({ keyword }) => !ENDINGS.includes(keyword)) + 1;
  const head: SqlTokens = [{ kind: 'word', before: ' ', text: 'order by', key: 'order' }];
  return clauses.toSpliced(end, 0, { keyword: 'order', head, body: [] });
}

const hasWithTies = (tokens: SqlTokens) =>
  tokens.some(({ key }, at) => key === 'ties' && keyAt(tokens, at - 1) === 'with');

function checkTakesKey(tokens: SqlTokens, { hasRollup }: Outline, { dialect }: Context): void {
  const hasTies = hasWithTies(tokens);
  if (hasTies || (hasRollup && !dialect.sorting.sortsRollup))
    throw new TemplateError(
      `The option key ends the ORDER BY, which it cannot do together with ${hasTies ? 'WITH TIES' : 'WITH ROLLUP'}. Put the query in a subquery, or leave out the key`,
    );
}

function rawSelectOf(clauses: readonly AnalysedClause[], hasTies: boolean): RawSelect {
  const end = clauses.findLastIndex(({ keyword }) => !ENDINGS.includes(keyword)) + 1;
  const ending = (...keywords: (Keyword | '')[]) =>
    clauses.slice(end).filter(({ keyword }) => keywords.includes(keyword));
  const orderBy = ending('order')
    .flatMap(({ pieces }) => pieces)
    .map((piece) => (typeof piece === 'string' ? undefined : piece.node))
    .find((node) => is(node, 'orderBy'));
  return {
    body: clauses.slice(0, end),
    ordering: orderBy?.ordering,
    limits: ending('limit', 'offset', 'fetch'),
    hasTies,
    lock: ending('for'),
  };
}

export function analyseRawQuery(raw: RawSnapshot, outer: Context, key: readonly string[]) {
  if (outer.declarations.settings.unknown === 'apply')
    throw new TemplateError("The option unknown: 'apply' needs a query builder, not raw SQL");
  const { tokens: written, after, writes, context } = openRaw(raw, outer);
  const isOneStatement = !written.slice(0, -1).some((token) => token.key === ';');
  const bare = isOneStatement ? withoutOuterBrackets(written) : written;
  const statement = bare.filter((token) => token.key !== ';');
  const outline = !writes && isOneStatement ? outlineOfSubquery(statement, context) : undefined;
  if (key.length > 0 && !writes) {
    if (!outline || soleQuery(bare))
      throw new TemplateError('The option key needs a query builder, or one SELECT in raw SQL');
    checkTakesKey(bare, outline, context);
  }
  const usesKey = key.length > 0 && outline !== undefined;
  const clauses = usesKey
    ? analyseClauses(withOrderBy(clausesIn(bare)), context, undefined, key)
    : analyseClauses(clausesIn(bare), context);
  const root =
    firstMarker(raw) || usesKey
      ? rawNodeOf(raw, [...clauses.flatMap(({ pieces }) => pieces), after])
      : (context.analyse(raw) as RawNode);
  const select = rawSelectOf(clauses, hasWithTies(bare));
  const own = { ordering: select.ordering, hasLimit: select.limits.length > 0, raw: select };
  const layout = outline && layoutOf(new Scope(outline, context.scope, context), context, own);
  return { root, contract: new Contract(context.declarations), layout };
}
