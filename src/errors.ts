/** The base class of every error that this library throws. */
export class GrinderError extends Error {
  override name = 'GrinderError';
}

/** Why a parameter was refused. Programs can rely on it, while messages may change. */
export type IssueCode =
  | 'unknown_key'
  | 'unknown_sort'
  | 'required'
  | 'invalid_value'
  | 'ambiguous'
  | 'not_allowed'
  | 'syntax'
  | 'limit'
  | 'invalid_cursor';

/** One bad parameter of a request. */
export interface ParamIssue {
  /** The key, or the path into a filter tree: `filter.or[1].age`. */
  readonly param: string;
  /** Why it was refused. */
  readonly code: IssueCode;
  /** A sentence for the client. It may quote the request, so escape it in a page. */
  readonly message: string;
}

/**
 * The request is bad. Answer it with the status 400.
 *
 *     if (error instanceof ParamError) res.status(error.status).json({ issues: error.issues });
 */
export class ParamError extends GrinderError {
  override name = 'ParamError';
  /** The HTTP status to answer with. */
  readonly status = 400;

  constructor(
    /** Every bad parameter. */
    readonly issues: readonly ParamIssue[],
  ) {
    super(issues.map((issue) => issue.message).join('; '));
  }
}

/** The program has a mistake: in a query, an option or a call. Do not show it to clients. */
export class TemplateError extends GrinderError {
  override name = 'TemplateError';
}

/** Shortens a request's text, so that a huge request cannot make a huge error. */
export function clip(text: string, length = 60): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** `problem` continues a sentence that starts with the parameter: "is required". */
export function issueOf(param: string, code: IssueCode, problem: string): ParamIssue {
  const name = clip(param, 400);
  return { param: name, code, message: `${name} ${problem}` };
}

export function paramError(param: string, code: IssueCode, problem: string): ParamError {
  return new ParamError([issueOf(param, code, problem)]);
}

export function limitProblem(limit: string, most: number, units: string): string {
  return `is past the limit of ${most} ${units} (limits.${limit})`;
}

/** Ends a `switch` over kinds, so that a forgotten kind fails the build. */
export function unreachable(node: never): never {
  throw new GrinderError(`Unknown kind of node: ${String((node as { kind?: unknown }).kind)}`);
}
