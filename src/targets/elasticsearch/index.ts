import type { estypes } from '@elastic/elasticsearch';
import { Declarations } from '../../contract/declarations.js';
import { refusePast } from '../../contract/limits.js';
import { settingsOf } from '../../contract/settings.js';
import type { RequestOptions } from '../../contract/settings.js';
import { ParamError, TemplateError } from '../../errors.js';
import type { ParamIssue } from '../../errors.js';
import { parsePaged } from '../../request/paging.js';
import { windowOf } from '../paging.js';
import { AUTOMATON_LIMITS } from '../patterns.js';
import { fieldNames, objectionToOptions, targetTemplate } from '../target-template.js';
import type { TargetTemplate } from '../target-template.js';
import type { SearchTemplate } from './body.js';
import { analyseData } from './data.js';
import { holdsMarker, isJson } from './part.js';
import { analyseQuery, depthOf } from './query.js';

export * from '../../common.js';
export type { RequestOptions as TemplateOptions, SearchTemplate };
/** What `template()` returns. Its `grind()` returns the body of a search request. */
export type Template = TargetTemplate<estypes.SearchRequest>;

/** The defaults of `max_result_window` and `max_nested_depth`. */
const LIMITS = { ...AUTOMATON_LIMITS, lastRow: 10_000, depth: 30 };
const USUAL_SIZE = 10;

/**
 * Analyses an Elasticsearch search body once. A mistake in it is a `TemplateError`.
 * Experimental: it has never been run against a server.
 *
 *     template({ query: placeholder('age_gt', 'integer') }).grind('age_gt=3');   // { query: { range: { age: { gt: 3 } } } }
 */
export function template(body: SearchTemplate, options: RequestOptions = {}): Template {
  if (!isJson(body)) throw new TemplateError('template() takes the body of a search request');
  const settings = settingsOf(options, { limits: LIMITS });
  const declarations = new Declarations(settings, fieldNames, {
    options: objectionToOptions('Elasticsearch', []),
  });
  const part = analyseData(body, {
    declarations,
    analyseQuery,
    path: [],
    scores: true,
    neededValues: undefined,
  });
  const alwaysPages = options.perPage !== undefined;

  return targetTemplate(declarations, (parser, params) => {
    const [request, paging] = parsePaged(parser, params);
    const issues: ParamIssue[] = [];
    const filled = part({ ...request, issues }) as estypes.SearchRequest;
    if (issues.length > 0) throw new ParamError(issues);
    const { limits, keys } = settings;
    refusePast(limits, 'depth', depthOf(filled), keys.filter);
    const isPaged = alwaysPages || Object.values(paging).some((given) => given !== undefined);
    const window = isPaged && windowOf(paging, settings, alwaysPages ? undefined : filled.size);
    const paged = window ? { ...filled, from: (filled.from ?? 0) + window.from, size: window.size } : filled;
    // A `from` or a `size` that the developer fixed may suit an index with a larger window.
    if (isPaged || holdsMarker([body.from, body.size]))
      refusePast(limits, 'lastRow', (paged.from ?? 0) + (paged.size ?? USUAL_SIZE), keys.page);
    return paged;
  });
}
