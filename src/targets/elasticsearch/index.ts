import cloneDeepWith from 'lodash/cloneDeepWith.js';
import uniqBy from 'lodash/uniqBy.js';
import { objectionTo } from '../../conditions/operator-table.js';
import { Declarations } from '../../contract/declarations.js';
import { refusePast } from '../../contract/limits.js';
import { settingsOf, type RequestOptions } from '../../contract/settings.js';
import { ParamError, TemplateError, type ParamIssue } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import { parsePaged } from '../../request/paging.js';
import { refuseComplexPatterns } from '../automaton.js';
import { MOST_CLAUSES } from '../clauses.js';
import { windowOf } from '../paging.js';
import { AUTOMATON_LIMITS } from '../patterns.js';
import { fieldNames, objectionToOptions, targetTemplate, type TargetTemplate } from '../target-template.js';
import { analyseBody } from './analyse/index.js';
import type { SearchBody, SearchTemplate } from './body.js';
import { holdsMarker, isJson, type Json } from './json.js';
import { checkOrdering, keepingMissing } from './ordering.js';
import { OPERATORS } from './print/conditions.js';
import { depthOf } from './size.js';

export * from '../../common.js';
export type { RequestOptions as TemplateOptions, SearchTemplate };
/** What `template()` returns. Its `grind()` returns the body of a search request. */
export type Template = TargetTemplate<SearchBody>;

/** The defaults of `max_result_window` and `max_nested_depth`. */
const LIMITS = { ...AUTOMATON_LIMITS, clauses: MOST_CLAUSES, lastRow: 10_000, depth: 30 };
const USUAL_SIZE = 10;

/**
 * Analyses a search body for Elasticsearch or OpenSearch once. A mistake in it is a `TemplateError`.
 *
 *     template({ query: placeholder('age_gt', 'integer') }).grind('age_gt=3');   // { query: { range: { age: { gt: 3 } } } }
 */
export function template(body: SearchTemplate, options: RequestOptions = {}): Template {
  if (!isJson(body)) throw new TemplateError('template() takes the body of a search request');
  const settings = settingsOf(options, { limits: LIMITS });
  const declarations = new Declarations(settings, fieldNames, {
    predicate: (_field, { operators }) => objectionTo(operators, OPERATORS, 'Elasticsearch'),
    options: objectionToOptions('Elasticsearch', []),
    // Its search is by words already.
    fullText: ({ prefix }) =>
      prefix
        ? 'has fullText.prefix, which Elasticsearch leaves to the mapping. Search a field of edge n-grams'
        : undefined,
  });
  // A later change to the developer's object must not change the template.
  const written: Json = cloneDeepWith(body, (node) => (node instanceof Marker ? node : undefined));
  const part = analyseBody(written, declarations);
  const alwaysPages = options.perPage !== undefined;

  return targetTemplate(declarations, (parser, params) => {
    const [request, paging] = parsePaged(parser, params);
    const issues: ParamIssue[] = [];
    const filled = part.fill(request, issues) as Json & { from?: number; size?: number };
    if (issues.length > 0) throw new ParamError(uniqBy(issues, 'param'));
    refuseComplexPatterns(request, false);
    const { limits, keys } = settings;
    refusePast(limits, 'depth', depthOf(filled), keys.filter);
    const isPaged = alwaysPages || Object.values(paging).some((given) => given !== undefined);
    const window = isPaged && windowOf(paging, settings, alwaysPages ? undefined : filled.size);
    const paged = window ? { ...filled, from: (filled.from ?? 0) + window.from, size: window.size } : filled;
    // A `from` or a `size` that the developer fixed may suit an index with a larger window.
    if (isPaged || holdsMarker([written.from, written.size]))
      refusePast(limits, 'lastRow', (paged.from ?? 0) + (paged.size ?? USUAL_SIZE), keys.page);
    checkOrdering(paged, written, settings);
    return keepingMissing(paged) as SearchBody;
  });
}
