// The methods that the option `send` adds to a template.
import { describe } from '../../../describe/describe.js';
import { jsonSchema } from '../../../describe/schema/json-schema.js';
import { openApi } from '../../../describe/schema/open-api.js';
import { checkMethodOptions } from '../../../method-options.js';
import type { CallSite } from '../../../placeholders/call-site.js';
import { fetchFacets, type FacetOptions } from '../../../reports/facets.js';
import { fetchPage, type PageOptions } from '../../../reports/page.js';
import { parseUnpaged, type Total } from '../../../reports/report.js';
import { totals } from '../../../reports/totals.js';
import type { RequestParser } from '../../../request/parser.js';
import { SERVABLE, type Servable } from '../../../servable.js';
import { checkTemplate } from '../problems/check.js';
import type { Method } from './obstacles.js';
import { SearchReport } from './report.js';
import { SearchServable } from './servable.js';
import type { Source } from './source.js';

/** `callSite` is that of the call to `template()`. */
export function sendingMethods(parser: RequestParser, source: Source, callSite: CallSite) {
  const hasKey = source.body.key.length > 0;
  /** `known` are the method's options. */
  const reportFor = (method: Method, options: unknown, ...known: string[]) => {
    checkMethodOptions(method, options, known);
    return new SearchReport(method, parser, source);
  };
  const methods = {
    page: async (params?: unknown, options?: PageOptions) =>
      fetchPage(reportFor('page', options, 'count'), params, options ?? {}),
    async count(params?: unknown, options?: unknown) {
      const report = reportFor('count', options);
      return report.pagerOf(parseUnpaged(report, params)).count();
    },
    totals: async (params: unknown, columns: Readonly<Record<string, Total>>, options?: unknown) =>
      totals(reportFor('totals', options), params, columns),
    facets: async (params: unknown, names: readonly string[], options?: FacetOptions) =>
      fetchFacets(reportFor('facets', options, 'size', 'zeros'), params, names, options ?? {}),
    stream: (params?: unknown, options?: unknown) =>
      reportFor('stream', options).stream(parser.parse(params, { purpose: 'page' })),
    async check(options?: { readonly indexes?: boolean }) {
      checkMethodOptions('check', options, ['indexes']);
      return checkTemplate(parser, source, callSite.toString(), options?.indexes ?? false);
    },
    describe: () => describe(parser),
    jsonSchema: () => jsonSchema(parser, hasKey),
    openApi: () => openApi(parser, hasKey),
    rowsAs() {
      return this;
    },
  };
  return {
    ...methods,
    [SERVABLE]: new SearchServable(methods as unknown as Servable['template'], parser, source),
  };
}
