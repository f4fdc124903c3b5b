import { Declarations } from '../../contract/declarations.js';
import type { SiteContext } from '../../contract/site-context.js';
import type { Role, Site } from '../../contract/site.js';
import { TemplateError } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import { isStar } from '../../sql/names.js';
import type { ResultLayout } from '../model/layout.js';
import { Scope } from '../model/scope.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import { sqlColumns } from '../tree/node-tools.js';
import type { Piece, SqlColumn } from '../tree/nodes.js';
import type { Context } from './context.js';
import { completePeriods } from './names/periods.js';

/** For a second analysis of a part of the finished query. It finds the sites of the first, and adds none to the template. */
class DeclaredAlready extends Declarations<SqlColumn> {
  constructor(private readonly first: Declarations<SqlColumn>) {
    super(first.settings, sqlColumns, first.objections);
  }

  /** A choice picks the same options wherever it stands. */
  override site(role: Role, marker: Marker | undefined, { clause }: SiteContext<SqlColumn>): Site {
    const site = this.first.sites.find(
      (one) => one.role === role && one.marker === marker && (role === 'choice' || one.clause === clause),
    );
    if (!site)
      throw new TemplateError(`The expression with ${marker?.name} cannot be selected a second time`);
    this.sites.push(site);
    return site;
  }
}

function analyseAgain(tokens: SqlTokens, first: Context): Piece[] {
  const context: Context = {
    ...first,
    clause: 'select',
    declarations: new DeclaredAlready(first.declarations),
    periods: [],
    conditionLists: [],
    ownConditions: [],
  };
  const pieces = context.analyseTokens(tokens);
  completePeriods({ ...first, periods: context.periods });
  return pieces;
}

export function layoutOf(
  scope: Scope,
  context: Context,
  own: Pick<ResultLayout, 'ordering' | 'hasLimit' | 'raw'>,
): ResultLayout {
  const { outline, isUnion, isSummary } = scope;
  const { naming } = context;
  const outputs = scope.results ?? outline.outputs;
  const aliases = outline.tables.flatMap(({ alias }) => alias ?? []);
  const stars = outputs.flatMap(({ column }) => (column && isStar(column) ? [column.slice(0, -1)] : []));
  const names = new Set(outputs.map(({ name }) => name?.text.replaceAll('_', '').toLowerCase()));
  const isOneStar = outputs.length === 1 && (stars[0]?.length !== 0 || outline.tables.length === 1);

  const isJoin = outline.tables.length > 1 && !isUnion;
  return {
    scope,
    ...own,
    analyseResult: (tokens) => analyseAgain(tokens, { ...context, scope }),
    hasKey: Boolean(own.ordering?.key.length),
    outputs,
    isSummary,
    isRowByRow: !isSummary && !isUnion && !outputs.some((output) => output.isWindow || output.sortsByName),
    isPlain: outputs.every(({ column }) => column),
    aliases: outputs.flatMap(({ name, column }) =>
      name && !naming.same(name, column?.at(-1)) ? [name] : [],
    ),
    mayRepeatNames: stars.length > 0 ? !isOneStar : names.size < outputs.length || names.has(undefined),
    width:
      stars.length > 0 || outputs.some(({ conditional, name }) => conditional || !name)
        ? undefined
        : outputs.length,
    sources:
      aliases.length === outline.tables.length ? aliases.map((alias) => naming.reference([alias])) : [],
    starred: isJoin ? stars.filter((table) => table.length > 0).map((table) => naming.reference(table)) : [],
  };
}
