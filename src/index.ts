export * from './common.js';
export { fieldsOf } from './knex/fields-of.js';
export { flag, optional } from './placeholders/clauses.js';
export { many, one } from './placeholders/relations.js';
export { choice, limit, period } from './placeholders/shaping.js';
export { grind, template } from './template.js';

export type { CustomPredicate } from './knex/fill/filler.js';
export type { Facet, FacetOptions } from './reports/facets.js';
export type { CompareOptions, ComparedReport } from './reports/compare.js';
export type { SeriesOptions } from './reports/series.js';
export type { UsingOptions } from './method-options.js';
export type { Choice, Flag, Limit, Period, Relation } from './placeholders/declared.js';
export type { Explanation } from './reports/explain.js';
export type { OpenApiDescription, OpenApiParameter } from './describe/schema/open-api.js';
export type { Page, PageMeta, PageOptions } from './reports/page.js';
export type { RunOptions, StreamOptions } from './method-options.js';
export type { WithOptions } from './request/parser.js';
export type { Template, TemplateOptions } from './template-type.js';
