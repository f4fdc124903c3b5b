// How a problem names what has failed.
import type { DeclaredField } from '../contract/site.js';
import type { Failure } from './failures.js';

/** What is the same for two failures that one change would mend. */
export function causeOf({ trial, refusal: { reason, column, message }, beside, isOfType }: Failure): string {
  if (column !== undefined) return `${reason} ${column.toLowerCase()}`;
  if (trial?.usage?.predicate.isCustom) return `predicate ${trial.usage.predicate.name}`;
  if (reason === 'missingTable' || beside) return message;
  const isOfChoice = reason === 'notGrouped' && trial?.site.role === 'choice';
  return `${trial?.field.name} ${isOfChoice || isOfType ? reason : message}`;
}

/** The start of a sentence that ends with "fails". */
export function subjectOf({ trial, beside, isOfPage }: Failure, hasKey: boolean): string {
  if (!trial && isOfPage) return hasKey ? 'A page, which is sorted by the option key,' : 'A page';
  if (!trial) return 'The query itself';
  if (isOfPage) return `A page with ${trial.label}`;
  return beside ? `A request with ${trial.label} and ${beside.label}` : `A request with ${trial.label}`;
}

export function describeType({ type, choices, epoch }: DeclaredField): string {
  if (choices) return 'a list of choices';
  return epoch ? `the type '${type}' with epoch` : `the type '${type}'`;
}
