// Checks the reports once, so that a mistake stops the program when it starts.
import upperFirst from 'lodash/upperFirst.js';
import { TemplateError } from '../errors.js';
import { countProblem } from '../method-options.js';
import { AGGREGATES, unknownNameProblem } from '../placeholders/check-spec.js';
import { isHash } from '../request/input/hash.js';
import { servableOf, type Servable } from '../servable.js';
import type { Reports, ServedReport } from './options.js';

/** A served report with its name, and with a title also if it declares none. */
export interface NamedReport extends ServedReport {
  readonly name: string;
  readonly title: string;
}

/** The key by which a request asks for a comparison. */
export const COMPARE_KEY = 'compare';

const OPTIONS = [
  'template',
  'title',
  'description',
  'labels',
  'totals',
  'facets',
  'chart',
  'compare',
  'series',
  'count',
];

/** `sold_on` and `soldOn` → `Sold On`. Accents and signs stay. */
const toTitle = (name: string) =>
  name
    .split(/[_-]+|(?<=\p{Ll})(?=\p{Lu})/u)
    .map((word) => upperFirst(word))
    .join(' ')
    .trim() || name;

const isText = (value: unknown) => typeof value === 'string';

function chartProblem({ chart }: ServedReport): string | undefined {
  if (chart === undefined) return undefined;
  const isValid =
    isHash(chart) && (chart.type === 'line' || (chart.type === 'bar' && isText(chart.x) && isText(chart.y)));
  return isValid
    ? unknownNameProblem(
        'option of chart',
        Object.keys(chart),
        chart.type === 'bar' ? ['type', 'x', 'y'] : ['type', 'y'],
      )
    : "needs { type: 'bar', x, y } or { type: 'line' } for chart";
}

/** A field is described by its name, and a placeholder by its name with a suffix. */
function parametersProblem({ template, facets = [], compare }: ServedReport): string | undefined {
  if (!Array.isArray(facets)) return 'needs a list of fields for facets';
  const parameters = template.describe();
  const has = (name: string) =>
    parameters.some((one) => one.name === name || one.path === name || one.name.startsWith(`${name}_`));
  const stray = facets.find((name) => !has(name));
  if (stray !== undefined) return `has the facet ${String(stray)}, which is no field that a request can send`;
  if (compare === undefined) return undefined;
  if (parameters.some(({ name }) => name === COMPARE_KEY))
    return `has a parameter called ${COMPARE_KEY}, and the option compare needs that key`;
  const names = [compare].flat();
  return names.length <= 2 && names.every(has)
    ? undefined
    : "needs a date field, or two parameters such as ['from', 'until'], for compare";
}

function optionsProblem(report: ServedReport): string | undefined {
  const { title = '', description = '', labels = {}, totals = {}, series = {} } = report;
  if (!isText(title) || !isText(description)) return 'needs text for title and description';
  if (!isHash(labels) || !Object.values(labels).every(isText))
    return "needs labels such as { total: 'Sales' }";
  if (!isHash(totals)) return "needs totals such as { amount: 'sum' }";
  return (
    unknownNameProblem('option', Object.keys(report), OPTIONS) ??
    unknownNameProblem('aggregate', Object.values(totals), [...AGGREGATES, 'overall']) ??
    unknownNameProblem('option of series', Object.keys(series), ['fill', 'groups', 'period']) ??
    countProblem(report.count ?? true) ??
    chartProblem(report) ??
    parametersProblem(report)
  );
}

/** Each report in its full form. Throws a `TemplateError` for one that is no template. */
export function listReports(reports: Reports): NamedReport[] {
  if (typeof reports !== 'object' || reports === null || Array.isArray(reports) || servableOf(reports))
    throw new TemplateError('The reports must be an object with a template under each name: { sales }');
  return Object.entries(reports).map(([name, given]) => {
    const report = (servableOf(given) ? { template: given } : given) as ServedReport;
    if (!servableOf(report?.template))
      throw new TemplateError(
        `The report ${name} must be what template() of knex-grinder returns, or { template }. A search engine's template needs the option send`,
      );
    return { ...report, name, title: report.title ?? toTitle(name) };
  });
}

/** Throws a `TemplateError` unless it is a template that only selects, and has the methods that the report needs. */
export function sourceOf(template: unknown, report: NamedReport): Servable {
  const { name, chart, compare, series } = report;
  const source = servableOf(template);
  if (!source)
    throw new TemplateError(`forRequest must return a template or undefined, and did not for ${name}`);
  if (source.changesRows)
    throw new TemplateError(`The report ${name} cannot be served: it must be one SELECT, and change no rows`);
  const lacks = (method: string) =>
    new TemplateError(`The report ${name} needs ${method}(), which a search engine's template does not have`);
  if (compare && !source.compare) throw lacks('compare');
  if ((series || chart?.type === 'line') && !source.series) throw lacks('series');
  return source;
}

/** The reports by name. */
export function checkReports(reports: Reports): Map<string, NamedReport> {
  const all = listReports(reports);
  for (const named of all) {
    const { name, ...report } = named;
    const source = sourceOf(report.template, named);
    const isReserved = /^(openapi|\.{0,2})$|\.(json|csv|css)$/.test(name);
    const problem = isReserved ? 'has a name that a route needs' : optionsProblem(report);
    if (problem) throw new TemplateError(`The report ${name} ${problem}`);
    source.checkAtStartUp?.(report);
  }
  return new Map(all.map((report) => [report.name, report]));
}

export const labelOf = ({ labels = {} }: NamedReport, column: string) =>
  Object.hasOwn(labels, column) ? labels[column]! : toTitle(column);
