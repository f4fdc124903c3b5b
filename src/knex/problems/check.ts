import uniqBy from 'lodash/uniqBy.js';
import { FailureFinder } from '../../checks/failures.js';
import { culpritAt, problemOf, type Problem } from '../../checks/problem.js';
import { toBinding } from '../../checks/requests/samples.js';
import { TemplateError } from '../../errors.js';
import type { RunOptions } from '../../method-options.js';
import type { RequestParser } from '../../request/parser.js';
import { Naming } from '../model/naming.js';
import type { Engine } from '../run/engine.js';
import { Catalog } from '../schema/catalog.js';
import { KnexDryRun } from '../schema/dry-run.js';
import { Session } from '../schema/session.js';
import { findBypassed } from './bypassed.js';
import { comparedColumnsOf } from './compared-columns.js';
import { findMissingFullTextIndexes, findMissingIndexes } from './indexes/no-index.js';
import { problemsOfFailures } from './query-fails.js';
import { wrongTypeOf } from './wrong-type.js';

/** The options of `check()`. */
export interface CheckOptions extends RunOptions {
  /** Also warns of each filter, sort and relation that no index serves. */
  readonly indexes?: boolean;
}

/** `location` is that of the call to `template()`. */
export async function checkTemplate(
  parser: RequestParser,
  engine: Engine,
  location: string,
  { indexes = false, transaction }: CheckOptions,
): Promise<Problem[]> {
  const { template } = engine;
  const { dialect, contract, state, layout } = template;
  if (!dialect.schema || engine.driver.isMock)
    throw new TemplateError('check() needs a real SQLite, PostgreSQL, MySQL or MariaDB database');
  const { otherTypes } = dialect.schema;
  const client = transaction?.client ?? engine.client;

  return Session.open(client, template, dialect.schema, async (session) => {
    const catalog = new Catalog(
      session,
      new Naming(client, dialect.grammar.lexicon, state.queryContext),
      dialect,
    );
    const compared = await comparedColumnsOf(contract, catalog);
    const wrongTypes = compared.flatMap((one) => {
      const message = wrongTypeOf(one, otherTypes, parser.locks);
      return message ? { ...one, message } : [];
    });
    const wrongFields = new Set(wrongTypes.map(({ field }) => field));
    const dryRun = new KnexDryRun(engine, session, toBinding);
    const failures = await new FailureFinder(parser, dryRun, wrongFields, layout?.hasKey ?? false).find();
    const unindexed = await findMissingFullTextIndexes(parser, template, catalog);
    const others = failures.filter(({ trial }) => !unindexed.some(({ param }) => param === trial?.site.name));
    const errors = [
      ...(await problemsOfFailures(others, template, { catalog, compared, location })),
      ...unindexed,
      ...uniqBy(wrongTypes, ({ param }) => param).map(({ param, site, message }) =>
        problemOf('wrong_type', culpritAt(param, site), message),
      ),
    ];
    const sound = compared.filter(({ param }) => !errors.some((error) => error.param === param));
    const missingIndexes = indexes ? await findMissingIndexes(parser, template, sound, catalog) : [];
    return [...errors, ...findBypassed(parser), ...missingIndexes];
  });
}
