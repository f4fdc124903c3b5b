import isPlainObject from 'lodash/isPlainObject.js';
import { CallSite } from './call-site.js';
import { booleansProblem, nameProblem, settingProblem, unknownNameProblem } from './check-spec.js';
import type { Relation, SearchBox } from './declared.js';
import type { Column, FullTextOptions, SearchOptions } from './field-spec.js';
import { create } from './index.js';
import type { SearchMark } from './marker.js';
import { RelationSpec } from './relation-spec.js';

const OPTIONS = ['name', 'mode', 'fullText', 'accents', 'required', 'label'];

/** It is printed into the SQL, because PostgreSQL uses an index only if the expression is written the same. */
const LANGUAGE = /^\w+(\.\w+)?$/;

const isName = (name: unknown) => typeof name === 'string' && name !== '';

function indexProblem(fullText: FullTextOptions): string | undefined {
  const { language = 'simple', table, vector } = fullText;
  if (typeof language !== 'string' || !LANGUAGE.test(language))
    return "needs the name of a text search configuration for fullText.language, such as 'english'";
  if (table !== undefined && !isName(table)) return "needs a table's name for fullText.table";
  if (vector !== undefined && !isName(vector) && Object(vector) !== vector)
    return 'needs a column or an expression for fullText.vector';
  return (
    unknownNameProblem('option of fullText', Object.keys(fullText), [
      'language',
      'vector',
      'table',
      'prefix',
    ]) ?? booleansProblem(fullText, 'prefix')
  );
}

function fullTextProblem(columns: SearchMark['columns'], { fullText = false, accents }: SearchOptions) {
  if (fullText === false) return undefined;
  if (fullText !== true && !isPlainObject(fullText)) return 'needs true or an object for fullText';
  if (columns.some((column) => column instanceof RelationSpec))
    return 'cannot have a relation together with fullText, because an index is on the columns of one table';
  if (accents) return 'cannot have accents together with fullText. The index decides whether accents count';
  return fullText === true ? undefined : indexProblem(fullText);
}

/**
 * A search box: each term must be in one of the columns, or in a row of one of the relations.
 *
 *     db('posts').where(search(['title', 'body']))   // search=tea: where (title ilike '%tea%' or …)
 */
export function search<const Name extends string = 'search'>(
  columns: readonly (Column | Relation)[],
  options: SearchOptions<Name> = {},
): SearchBox<NoInfer<Name>> {
  const { fullText, ...others } = options;
  const { name = 'search', mode = 'terms' } = options;
  const listed = (Array.isArray(columns) ? [...columns] : []) as SearchMark['columns'];
  const problem =
    nameProblem(name) ??
    unknownNameProblem('option', Object.keys(options), OPTIONS) ??
    settingProblem('accents', options.accents, ['ignore']) ??
    unknownNameProblem('mode', [mode], ['terms', 'any', 'phrase']) ??
    booleansProblem(options, 'required') ??
    (listed.length > 0 ? fullTextProblem(listed, options) : 'needs a list of columns');
  const index = fullText ? { ...(fullText !== true && fullText) } : undefined;
  const mark: SearchMark = { kind: 'search', columns: listed, options: others, fullText: index };
  return create(name, mark, new CallSite(search), problem);
}
