// What every entry point exports.
export { GrinderError, ParamError, TemplateError } from './errors.js';
export { filterFor } from './placeholders/filter.js';
export { allOf, anyOf, fields, not, placeholder, value } from './placeholders/index.js';
export { search } from './placeholders/search.js';

export type { IssueCode, ParamIssue } from './errors.js';
export type {
  Combination,
  Fields,
  Placeholder,
  SearchBox,
  ValuePlaceholder,
} from './placeholders/declared.js';
export type { FieldOptions, FieldSpec, FieldType, SearchOptions } from './placeholders/field-spec.js';
export type { FilterBuilder } from './placeholders/filter.js';
export type { FilterOf, ParamsOf } from './placeholders/types/params.js';
export type { ParameterDescription } from './describe/describe.js';
export type { PublicLimits as Limits } from './contract/limits.js';
