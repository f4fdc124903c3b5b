import type { estypes } from '@elastic/elasticsearch';
import { ParamError, TemplateError } from '../../errors.js';
import type { ParamIssue } from '../../errors.js';
import { Declarations } from '../../request/declarations.js';
import { readPaged } from '../../request/paging.js';
import { settingsOf } from '../../request/settings.js';
import type { RequestOptions } from '../../request/settings.js';
import { windowOf } from '../paging.js';
import { targetTemplate } from '../target-template.js';
import type { TargetTemplate } from '../target-template.js';
import type { SearchTemplate } from './body.js';
import { readData } from './data.js';
import { isJson } from './part.js';

export * from '../../common.js';
export type { RequestOptions as TemplateOptions, SearchTemplate };
export type Template = TargetTemplate<estypes.SearchRequest>;

/**
 * Reads an Elasticsearch search body once.
 *
 *     template({ query: placeholder('age_gt', 'integer') }).grind('age_gt=3');   // { query: { range: { age: { gt: 3 } } } }
 */
export function template(body: SearchTemplate, options: RequestOptions = {}): Template {
  if (!isJson(body)) throw new TemplateError('template() takes the body of a search request');
  const settings = settingsOf(options);
  const declarations = new Declarations(settings);
  const part = readData(body, { declarations, path: [], scores: true, essentials: undefined });
  const alwaysPages = options.perPage !== undefined;

  return targetTemplate(declarations, (reader, params) => {
    const [request, paging] = readPaged(reader, params);
    const issues: ParamIssue[] = [];
    const ground = part({ ...request, issues }) as estypes.SearchRequest;
    if (issues.length > 0) throw new ParamError(issues);
    const isPaged = alwaysPages || Object.values(paging).some((given) => given !== undefined);
    if (!isPaged) return ground;
    const { from, size } = windowOf(paging, settings, alwaysPages ? undefined : ground.size);
    return { ...ground, from: (ground.from ?? 0) + from, size };
  });
}
