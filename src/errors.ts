/** The root of every error that this library throws. */
export class GrinderError extends Error {
  override name = 'GrinderError';
}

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

export interface ParamIssue {
  /** The key, or the path into a filter tree: `filter.or[1].age`. */
  readonly param: string;
  readonly code: IssueCode;
  readonly message: string;
}

/** The requester's fault. `issues` lists every bad parameter. */
export class ParamError extends GrinderError {
  override name = 'ParamError';
  readonly status = 400;

  constructor(readonly issues: readonly ParamIssue[]) {
    super(issues.map((issue) => issue.message).join('; '));
  }
}

/** The developer's fault. */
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
