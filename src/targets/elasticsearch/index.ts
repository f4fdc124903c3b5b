import { settingsOf, type RequestOptions } from '../../contract/settings.js';
import { TemplateError } from '../../errors.js';
import { MOST_CLAUSES } from '../clauses.js';
import { AUTOMATON_LIMITS } from '../patterns.js';
import { targetTemplate, type TargetTemplate } from '../target-template.js';
import { AnalysedBody } from './analysed-body.js';
import type { SearchBody, SearchTemplate } from './body.js';
import { isJson } from './json.js';

export * from '../../common.js';
export type { SearchTemplate };

/** The options of `template()`. An unknown or invalid one is a `TemplateError`. */
export interface TemplateOptions extends RequestOptions {
  /** The index's `mappings`. With it, placeholders get their types, and use `keyword` subfields and `nested` queries. */
  readonly mapping?: object;
  /** The field or fields that make a document unique, but not `_id`. They end every sort, and turn on cursors. */
  readonly key?: string | readonly string[];
}

/** What `template()` returns. Its `grind()` returns the body of a search request. */
export type Template = TargetTemplate<SearchBody>;

/** The defaults of `max_result_window` and `max_nested_depth`. */
const LIMITS = { ...AUTOMATON_LIMITS, clauses: MOST_CLAUSES, lastRow: 10_000, depth: 30 };

/**
 * Analyses a search body for Elasticsearch or OpenSearch once. A mistake in it is a `TemplateError`.
 *
 *     template({ query: placeholder('age_gt', 'integer') }).grind('age_gt=3');   // { query: { range: { age: { gt: 3 } } } }
 */
export function template(body: SearchTemplate, options: TemplateOptions = {}): Template {
  if (!isJson(body)) throw new TemplateError('template() takes the body of a search request');
  const settings = settingsOf(options, { limits: LIMITS, options: ['mapping', 'key'] });
  const analysed = new AnalysedBody(body, settings, options);
  return targetTemplate(
    analysed.declarations,
    (parser, params) => analysed.grind(parser, params) as SearchBody,
  );
}
