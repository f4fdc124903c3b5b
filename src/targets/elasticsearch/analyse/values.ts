import type { Comparison, Group } from '../../../conditions/condition.js';
import { toJson } from '../../../conditions/field.js';
import { asRowCount, bothEdgesOf } from '../../../contract/value-predicates.js';
import { issueOf } from '../../../errors.js';
import { Marker, type NamedMark } from '../../../placeholders/marker.js';
import { checkLength } from '../../patterns.js';
import { siteContextIn } from '../../target-template.js';
import { isJson } from '../json.js';
import { DATA } from '../layouts/data.js';
import type { Values } from '../layouts/layout.js';
import type { MappedField } from '../mapping/mapped-field.js';
import { isParsed } from '../mapping/values.js';
import { hasTimes, printValue, Time } from '../print/times.js';
import { analyseObject } from './objects.js';
import { at, listOf, type Location, type Part } from './part.js';
import { issuesOfPartial } from './required.js';
import { resolveField } from './site-context.js';

/** A list of choices or a schema may suit a server that allows more than the default. */
function countProblem(count: number, [least, most]: readonly [number, number], { mark }: Marker<NamedMark>) {
  if (count < least) return `must be ${least} or more`;
  return count > most && typeof mark.options.type !== 'object' ? `must be ${most} or less` : undefined;
}

/** The field that a `value()` is compared with, if the engine would refuse a value of another type. */
function comparedFieldAt({ path, fieldAt, mapping, parent }: Location): MappedField | undefined {
  const mapped = fieldAt === undefined ? undefined : mapping.find(path[fieldAt] ?? '');
  // With these, the developer has said how the engine is to read the text.
  const isReadByEngine = 'format' in parent || 'time_zone' in parent;
  return mapped && isParsed(mapped) && !isReadByEngine ? mapped : undefined;
}

function analyseValue(
  marker: Marker,
  { takesList, itemsDrop, count, isCompared, isPattern }: Values,
  location: Location,
): Part {
  const clause = location.path.join('.');
  if (!marker.is('value'))
    throw marker.error(`stands at ${clause}, where a query is not allowed. Use value()`);
  const { name } = marker;
  const compared = isCompared ? comparedFieldAt(location) : undefined;
  const ownFormat = marker.mark.options.epoch ? undefined : compared?.settings.format;
  const site = location.declarations.value(
    count ? asRowCount(marker) : marker,
    siteContextIn(clause, location.isRequired),
    bothEdgesOf(takesList ? 'list' : 'one'),
    compared && resolveField(compared.name, location),
  );
  return {
    values: [{ site, name }],
    fill({ bySite }, issues) {
      const [first, last] = (bySite[site] as Group<Comparison> | undefined)?.parts ?? [];
      if (!first || !last) return undefined;
      const values = first.values.map((value, i) => {
        if (isCompared && hasTimes(first)) return new Time(value, last.values[i]!, first, ownFormat);
        return first.field.epoch ? toJson(value) : printValue(value, first, true);
      });
      if (isPattern) checkLength(values[0], name, location.declarations.settings.limits);
      const problem = count
        ? countProblem(values[0] as number, count, marker)
        : takesList && !itemsDrop && values.length === 0 && 'must not be an empty list';
      if (problem) issues.push(issueOf(name, 'invalid_value', problem));
      return takesList ? values : values[0];
    },
  };
}

/** An array that is there only if all its items are. */
function tupleOf(parts: readonly Part[]): Part {
  return {
    values: parts.flatMap(({ values }) => values),
    fill(request, issues) {
      const items = parts.map(({ fill }) => fill(request, issues));
      const absent = parts.filter((_, i) => items[i] === undefined);
      if (absent.length === 0) return items;
      issues.push(...issuesOfPartial(absent, parts, request));
      return undefined;
    },
  };
}

/** A `value()`, or an array or an object with some in it. */
export function analyseValues(node: unknown, content: Values, location: Location): Part {
  if (node instanceof Marker) return analyseValue(node, content, location);
  if (isJson(node)) return analyseObject(node, content.layout?.() ?? DATA, location);
  const parts = (node as unknown[]).map((item) =>
    location.analyse(
      item,
      { ...content, takesList: false },
      item instanceof Marker ? at(location, 'item') : location,
    ),
  );
  return content.itemsDrop ? listOf(parts) : tupleOf(parts);
}
