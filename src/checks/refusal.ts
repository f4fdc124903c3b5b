// How a request is tried without being run.
import type { ParsedRequest } from '../request/parsed-request.js';

/** Why a database refuses a statement. A `type` does not fit an operator or a function, and a `value` does not fit its type. */
export type RefusalReason =
  'missingColumn' | 'missingTable' | 'ambiguousColumn' | 'notGrouped' | 'type' | 'value' | 'other';

/** The database does not take a statement. */
export class Refusal extends Error {
  constructor(
    /** In the database's own words. */
    message: string,
    readonly reason: RefusalReason,
    /** The column that is missing or ambiguous, with its table if the SQL has one. */
    readonly column?: string | undefined,
  ) {
    super(message);
  }
}

/** A custom predicate has thrown, as it may for a value that it does not expect. */
export class PredicateError extends Error {}

/** Has the database or the engine check what a request would send. */
export interface DryRun {
  /** Throws a `ParamError` if the request lacks a value. */
  compile(request: ParsedRequest): unknown;
  /** The request's own query. `not known` is for a refusal that may come from a made-up value. */
  query(request: ParsedRequest): Promise<Refusal | 'not known' | undefined>;
  /** The query with its key, its first page and its count. */
  page(request: ParsedRequest): Promise<Refusal | 'not known' | undefined>;
}
