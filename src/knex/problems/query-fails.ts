// Turns failures into problems: one for each cause.
import uniqBy from 'lodash/uniqBy.js';
import { causeOf, describeType, subjectOf } from '../../checks/failure-text.js';
import type { Failure } from '../../checks/failures.js';
import { culpritAt, problemOf, type Problem } from '../../checks/problem.js';
import type { AnalysedTemplate } from '../model/template.js';
import type { Catalog } from '../schema/catalog.js';
import { adviceFor, isUngrouped, ungroupedChoiceAdvice } from './advice.js';
import type { ComparedColumn } from './compared-columns.js';
import { typeAdvice } from './wrong-type.js';

const sentences = (...parts: (string | undefined)[]) =>
  parts.flatMap((part) => part?.replace(/\.$/, '') ?? []).join('. ');

export async function problemsOfFailures(
  failures: readonly Failure[],
  { contract, layout }: AnalysedTemplate,
  {
    catalog,
    compared,
    location,
  }: { catalog: Catalog; compared: readonly ComparedColumn[]; location: string },
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const failure of uniqBy(failures, causeOf)) {
    const { trial, refusal, isOfType, isOfPage } = failure;
    if (trial && isOfType) {
      const { column } = compared.find(({ field }) => field === trial.field) ?? {};
      const own = `${trial.param} has ${describeType(trial.field)}, which does not fit its column: ${refusal.message}`;
      const message = sentences(own, column && typeAdvice(trial.field, column));
      problems.push(problemOf('wrong_type', culpritAt(trial.param, trial.site), message));
      continue;
    }
    // If every option of a required choice fails, so does every request.
    const choice = !trial && !isOfPage && refusal.reason === 'notGrouped' && contract.sites.find(isUngrouped);
    const advice = choice
      ? ungroupedChoiceAdvice(choice.name)
      : await adviceFor(failure, layout?.scope, contract, catalog);
    const culprit = trial ? culpritAt(trial.param, trial.site) : { param: null, location };
    const message = sentences(
      `${subjectOf(failure, layout?.hasKey ?? false)} fails: ${refusal.message}`,
      advice,
    );
    problems.push(problemOf('query_fails', choice ? culpritAt(choice.name, choice) : culprit, message));
  }
  return problems;
}
