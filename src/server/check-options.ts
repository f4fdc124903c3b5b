import { TemplateError } from '../errors.js';
import { booleansProblem, unknownNameProblem } from '../placeholders/check-spec.js';
import type { HandlerOptions } from './options.js';

function optionsProblem(options: HandlerOptions<never>): string | undefined {
  const { basePath = '', title = '' } = options;
  // A misspelt or undefined `forRequest` would serve every user's rows.
  if ('forRequest' in options && typeof options.forRequest !== 'function')
    return 'needs a function for forRequest';
  if (options.onError !== undefined && typeof options.onError !== 'function')
    return 'needs a function for onError';
  if (typeof title !== 'string') return 'needs text for title';
  if (typeof basePath !== 'string' || !/^(\/|$)/.test(basePath))
    return "needs a basePath that starts with a slash, such as '/reports'";
  return (
    unknownNameProblem('option', Object.keys(options), [
      'forRequest',
      'basePath',
      'title',
      'showSql',
      'onError',
    ]) ?? booleansProblem(options, 'showSql')
  );
}

export function checkOptions(options: HandlerOptions<never>): void {
  const problem = optionsProblem(options);
  if (problem) throw new TemplateError(`The handler ${problem}`);
}
