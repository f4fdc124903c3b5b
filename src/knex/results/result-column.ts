import { TemplateError } from '../../errors.js';
import { boundName, isStar } from '../../sql/names.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { parseNumber } from '../../values/number.js';
import type { Executor } from '../executor.js';
import { surveyColumns } from '../paging/survey.js';
import type { Sql } from '../sql.js';

/** A result column as an outer query writes it, `absent` if this request has left it out, or `undefined` if there is none. */
export type Found = Sql | 'absent' | undefined;

/** Finds a result column by its name or, given a `path`, as the column that it selects. Under a `*` the database is asked. */
export async function findResultColumn(
  executor: Executor,
  name: string,
  path?: QualifiedName,
): Promise<Found> {
  const { layout, naming, contract } = executor.template;
  const [wanted] = boundName(name) as [Name];
  const matches = layout!.outputs.filter(
    (output) => output.name && (naming.same(output.name, wanted) || naming.sameColumn(output.column, path)),
  );
  const shown = matches.filter(
    ({ shownIf }) => !shownIf || contract.parameters.isOn(shownIf, executor.request.bySite),
  );
  const own = shown.find((output) => naming.same(output.name, wanted)) ?? shown[0];
  const refuseRepeat = (count: number) => {
    if (count > 1)
      throw new TemplateError(`The query has two result columns called ${name}. Give one another name`);
  };
  if (own) {
    refuseRepeat(shown.filter((output) => naming.same(output.name, own.name)).length);
    return [naming.reference([own.name!])];
  }
  if (matches.length > 0) return 'absent';
  if (!layout!.outputs.some(({ column }) => isStar(column))) return undefined;
  const columns = await surveyColumns(executor);
  // With no row to show the columns, the database will object itself if there is no such one.
  const same = columns?.filter((column) =>
    naming.same({ text: column.name.replace(/:\d+$/, ''), spelling: 'quoted' }, wanted),
  );
  refuseRepeat(same?.length ?? 0);
  return same?.length === 0 ? undefined : [naming.reference([wanted])];
}

/** The number that a driver has given as text, if a JavaScript number holds it exactly. */
export function toNumberIfExact(value: unknown): unknown {
  if (typeof value !== 'string' && typeof value !== 'bigint') return value;
  const number = parseNumber(String(value), false, undefined);
  return typeof number === 'number' ? number : value;
}
