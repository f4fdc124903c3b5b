import { settingsOf } from '../../contract/settings.js';
import { TemplateError } from '../../errors.js';
import { keyOptionProblem } from '../../method-options.js';
import { CallSite } from '../../placeholders/call-site.js';
import { MOST_CLAUSES } from '../clauses.js';
import { AUTOMATON_LIMITS } from '../patterns.js';
import { targetTemplate } from '../target-template.js';
import { AnalysedBody } from './analysed-body.js';
import type { SearchBody, SearchTemplate } from './body.js';
import { isJson } from './json.js';
import { searchWith } from './methods/answer.js';
import { sendingMethods } from './methods/index.js';
import { obstaclesIn } from './methods/obstacles.js';
import type { SendingTemplate, Template, TemplateOptions } from './template-type.js';

export * from '../../common.js';
export type { Problem } from '../../checks/problem.js';
export type { Page, PageMeta } from '../../reports/page.js';
export type { Facet } from '../../reports/report.js';
export type { SearchTemplate, SendingTemplate, Template, TemplateOptions };

/** The defaults of `max_result_window` and `max_nested_depth`. */
const LIMITS = { ...AUTOMATON_LIMITS, clauses: MOST_CLAUSES, lastRow: 10_000, depth: 30 };

function optionsProblem(options: TemplateOptions): string | undefined {
  const notFunction = (['send', 'row'] as const).find(
    (name) => !['function', 'undefined'].includes(typeof options[name]),
  );
  if (notFunction) return `needs a function for ${notFunction}`;
  if (options.row && !options.send) return 'has the option row, which needs the option send';
  return keyOptionProblem(options.key ?? []);
}

/**
 * Analyses a search body for Elasticsearch or OpenSearch once, and returns a template that also sends it. A mistake in
 * the body or the options is a `TemplateError`.
 *
 *     const products = template({ query: fields({ city: 'string' }) }, { mapping, send, key: 'id' });
 *     await products.page('city=York');
 */
export function template<Row = Record<string, unknown>>(
  body: SearchTemplate,
  options: TemplateOptions<Row> & Required<Pick<TemplateOptions, 'send'>>,
): SendingTemplate<Row>;
/**
 * Analyses a search body for Elasticsearch or OpenSearch once. A mistake in it is a `TemplateError`.
 *
 *     template({ query: placeholder('age_gt', 'integer') }).grind('age_gt=3');   // { query: { range: { age: { gt: 3 } } } }
 */
export function template(body: SearchTemplate, options?: TemplateOptions): Template;
export function template(body: SearchTemplate, options: TemplateOptions = {}): Template {
  if (!isJson(body)) throw new TemplateError('template() takes the body of a search request');
  const settings = settingsOf(options, { limits: LIMITS, options: ['mapping', 'key', 'send', 'row'] });
  const problem = optionsProblem(options);
  if (problem) throw new TemplateError(`The template ${problem}`);
  const analysed = new AnalysedBody(body, settings, options);
  const source = options.send && {
    body: analysed,
    obstacles: obstaclesIn(analysed.written),
    search: searchWith(options.send),
    row: options.row,
  };
  const callSite = new CallSite(template);
  return targetTemplate(
    analysed.declarations,
    (parser, params) => analysed.grind(parser, params) as SearchBody,
    source && ((parser) => sendingMethods(parser, source, callSite)),
  );
}
