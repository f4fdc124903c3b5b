import sum from 'lodash/sum.js';
import { objectionTo } from '../../conditions/operator-table.js';
import { Declarations } from '../../contract/declarations.js';
import type { Objections } from '../../contract/objections.js';
import { settingsOf, type RequestOptions } from '../../contract/settings.js';
import { TemplateError } from '../../errors.js';
import type { Declaration } from '../../placeholders/declared.js';
import { parsePaged } from '../../request/paging.js';
import { refuseComplexPatterns } from '../automaton.js';
import { refuseTooManyClauses } from '../clauses.js';
import { fieldNames, objectionToOptions, targetTemplate, type TargetTemplate } from '../target-template.js';
import { TextAnalyser } from './analyse.js';
import { chef as chefLanguage } from './chef.js';
import { csdl as csdlLanguage } from './csdl.js';
import { esql as esqlLanguage } from './esql.js';
import { tagFor, TextClause, TextQuery } from './fragment.js';
import { influxql as influxqlLanguage } from './influxql.js';
import type { PrintContext } from './language.js';
import { lucene as luceneLanguage } from './lucene/index.js';

export * from '../../common.js';
export type { RequestOptions as TemplateOptions, TextQuery };
/** What `template()` returns. Its `grind()` returns the text of the query, and its parameters. */
export type Template<Params> = TargetTemplate<{ query: string; params: Params }>;

/** The tag for InfluxQL. Values are bound in the object `params`. */
export const influxql = tagFor(influxqlLanguage);
/** The tag for Elasticsearch's ES|QL. Values are bound in the list `params`. Experimental: it has never been run against a server. */
export const esql = tagFor(esqlLanguage);
/** The tag for Lucene's classic query syntax. Values are escaped. */
export const lucene = tagFor(luceneLanguage);
/** The tag for Chef's search. Values are escaped. Experimental: it has never been run against a server. */
export const chef = tagFor(chefLanguage);
/** The tag for DataSift's CSDL. Values are escaped. Experimental: it has never been run against a server. */
export const csdl = tagFor(csdlLanguage);

/** Joins conditions with AND, and prints the language's keyword only if one of them remains. */
export function where(...conditions: readonly (Declaration | TextQuery)[]): TextClause {
  return new TextClause('where', conditions);
}

/** The language's LIMIT, from `page` and `per_page`. */
export function paging(): TextClause {
  return new TextClause('paging');
}

/**
 * Analyses a tagged query once.
 *
 *     template(influxql`SELECT * FROM cpu ${where(placeholder('host'))}`).grind('host=a');
 *     // { query: 'SELECT * FROM cpu WHERE "host" = $p0', params: { p0: 'a' } }
 */
export function template<Params>(query: TextQuery<Params>, options: RequestOptions = {}): Template<Params> {
  if (!(query instanceof TextQuery))
    throw new TemplateError('template() takes text tagged influxql, esql, lucene, chef or csdl');
  const { language } = query;
  const objections: Objections = {
    predicate: (field, predicate) =>
      objectionTo(predicate.operators, language.operators, language.name) ??
      language.objection?.(field, predicate),
    options: objectionToOptions(language.name, language.lacks),
    fullText: () => `has the option fullText, which ${language.name} cannot express`,
  };
  const settings = settingsOf(options, { limits: language.limits });
  const declarations = new Declarations(settings, fieldNames, objections);
  const text = new TextAnalyser(language, declarations);
  const print = text.fragment(query);

  return targetTemplate(declarations, (parser, params) => {
    const [request, asked] = text.pages ? parsePaged(parser, params) : [parser.parse(params), {}];
    const context: PrintContext = {
      bound: [],
      extraClauses: [],
      underOr: false,
      depth: 0,
      limits: settings.limits,
    };
    const printed = print({ ...request, paging: asked }, context).trim();
    if (language.limits?.patternBytes) refuseComplexPatterns(request, true);
    if (language.countClauses)
      refuseTooManyClauses(language.countClauses(printed) + sum(context.extraClauses), request.draft);
    return { query: language.finish?.(printed) ?? printed, params: language.params(context.bound) };
  });
}
