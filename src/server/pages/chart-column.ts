import { TemplateError } from '../../errors.js';
import type { Servable } from '../../servable.js';
import type { NamedReport } from '../reports.js';

/** A request may leave out a column of a choice, a flag or an `optional`. Any other that is missing has been misspelt. */
export function hasChartColumn(
  name: string,
  columns: readonly string[],
  report: NamedReport,
  source: Servable,
): boolean {
  if (columns.includes(name)) return true;
  if (source.isOptionalColumn(name)) return false;
  throw new TemplateError(
    `The chart of ${report.name} needs the column ${name}, and the rows have ${columns.join(', ')}`,
  );
}
