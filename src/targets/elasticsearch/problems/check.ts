import uniqBy from 'lodash/uniqBy.js';
import { causeOf, describeType, subjectOf } from '../../../checks/failure-text.js';
import { FailureFinder, type Failure } from '../../../checks/failures.js';
import { culpritAt, problemOf, type Problem } from '../../../checks/problem.js';
import type { RequestParser } from '../../../request/parser.js';
import type { Source } from '../methods/source.js';
import { findBypassed } from './bypassed.js';
import { SearchDryRun } from './dry-run.js';
import {
  comparedFieldsOf,
  findStoredProblems,
  termsOnText,
  wrongTypeOf,
  type ComparedField,
} from './wrong-type.js';

function problemOfFailure(failure: Failure, hasKey: boolean, location: string): Problem {
  const { trial, refusal, isOfType } = failure;
  const culprit = trial ? culpritAt(trial.param, trial.site) : { param: null, location };
  if (!trial || !isOfType)
    return problemOf('query_fails', culprit, `${subjectOf(failure, hasKey)} fails: ${refusal.message}`);
  const message = `${trial.param} has ${describeType(trial.field)}, which does not fit its field: ${refusal.message}`;
  return problemOf('wrong_type', culprit, message);
}

const findUnindexed = (compared: readonly ComparedField[]) =>
  compared
    .filter(({ site, mapped }) => site.role !== 'sort' && !mapped.isIndexed)
    .map(({ culprit, mapped }) =>
      problemOf(
        'no_index',
        culprit,
        `A filter on ${mapped.name} reads every document. Map it without index: false`,
      ),
    );

const oneForEachParam = (problems: readonly Problem[]) => uniqBy(problems, ({ param }) => param);

/** `location` is that of the call to `template()`. */
export async function checkTemplate(
  parser: RequestParser,
  source: Source,
  location: string,
  indexes: boolean,
): Promise<Problem[]> {
  const { written, mapping, key } = source.body;
  const dryRun = new SearchDryRun(parser, source);
  const compared = comparedFieldsOf(parser.contract, mapping);
  const mistyped = compared.flatMap((one) => {
    const problem = wrongTypeOf(one);
    return problem ? { field: one.field, problem } : [];
  });
  const wrongFields = new Set(mistyped.map(({ field }) => field));
  const failures = await new FailureFinder(parser, dryRun, wrongFields, key.length > 0).find();
  const keys = key.map((name) => ({ culprit: { param: null, location }, mapped: mapping.find(name)! }));
  const wrongTypes = [
    ...mistyped.map(({ problem }) => problem),
    ...termsOnText(parser.contract, mapping),
    ...(await findStoredProblems([...compared, ...keys], dryRun)),
  ];
  return [
    ...uniqBy(failures, causeOf).map((failure) => problemOfFailure(failure, key.length > 0, location)),
    ...oneForEachParam(wrongTypes),
    ...findBypassed(parser, written),
    ...(indexes ? oneForEachParam(findUnindexed(compared)) : []),
  ];
}
