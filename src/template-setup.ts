import { settingsOf } from './contract/settings.js';
import { TemplateError } from './errors.js';
import { analyseTemplate } from './knex/analyse/index.js';
import { DIALECTS } from './knex/dialects/index.js';
import type { CustomPredicate } from './knex/fill/filler.js';
import type { Query } from './knex/internals/builder.js';
import { Engine } from './knex/run/engine.js';
import { keyOptionProblem } from './method-options.js';
import { settingProblem } from './placeholders/check-spec.js';
import { RequestParser } from './request/parser.js';
import type { TemplateOptions } from './template-type.js';

function optionsProblem({
  predicates = {},
  key = [],
  keyOrder,
  dialect,
  prepare = false,
}: TemplateOptions): string | undefined {
  if (typeof prepare !== 'boolean') return 'needs true or false for prepare';
  const bad = Object.keys(predicates).find(
    (name) => !['function', 'string'].includes(typeof predicates[name]),
  );
  if (bad) return `needs a function for predicates.${bad}, or the name of another predicate`;
  const badKey = keyOptionProblem(key);
  if (badKey) return badKey;
  if (keyOrder !== undefined && key.length === 0)
    return 'has the option keyOrder, which needs the option key';
  return (
    settingProblem('keyOrder', keyOrder, ['asc', 'desc', 'follow']) ??
    settingProblem('dialect', dialect, Object.keys(DIALECTS))
  );
}

/** Checks the options and analyses the query. The parser reads its requests, and the engine runs them. */
export function setUpTemplate(query: Query, options: TemplateOptions): [RequestParser, Engine] {
  const problem = optionsProblem(options);
  if (problem) throw new TemplateError(`The template ${problem}`);
  const { key = [], keyOrder = 'asc', dialect, prepare = false } = options;
  const settings = settingsOf(options, {
    options: ['predicates', 'key', 'keyOrder', 'dialect', 'prepare'],
    unknown: ['apply'],
  });
  const template = analyseTemplate(query, settings, {
    key: [key].flat(),
    keyOrder,
    dialect: dialect && DIALECTS[dialect],
  });
  const custom = Object.entries(options.predicates ?? {}).filter(
    (entry): entry is [string, CustomPredicate] => typeof entry[1] === 'function',
  );
  return [
    RequestParser.for(template.contract),
    new Engine(template, { predicates: Object.fromEntries(custom), prepare }),
  ];
}
