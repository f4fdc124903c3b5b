import type { Knex } from 'knex';
import type { Comparison, Condition, Custom, Group } from '../../conditions/condition.js';
import { negate } from '../../conditions/logic.js';
import { GrinderError, TemplateError, unreachable } from '../../errors.js';
import { Argument, Conditions, FALSE, sql, TRUE, type Sql } from '../building/sql.js';
import { clausesOf, isBuilder, isRaw, replayConditions } from '../internals/builder.js';
import { sqlColumns } from '../tree/node-tools.js';
import type { Filler } from './filler.js';
import { secondsRanges, timeHints } from './index-hints.js';
import { joinRun } from './nesting.js';
import { printColumn } from './print-column.js';
import { printComparison } from './print-comparison.js';
import { printFullTextMatch } from './print-full-text.js';
import { printComparisonThrough, printExists } from './print-related.js';
import { has } from './reshape.js';

/** A condition in any of Knex's own forms: raw SQL, a callback, or a builder, which is EXISTS if it selects. */
export function printKnexCondition(content: unknown): Sql | undefined {
  if (isRaw(content)) return sql`(${new Argument(content)})`;
  if (typeof content === 'function') return sql`(${new Conditions(content as Knex.QueryCallback)})`;
  if (!isBuilder(content)) return undefined;
  const { single, statements } = clausesOf(content);
  const isSubquery = single.table !== undefined || has(content, 'union') || has(content, 'columns');
  return isSubquery ? sql`exists ${new Argument(content)}` : printKnexCondition(replayConditions(statements));
}

function printCustom({ name, field, value }: Custom, filler: Filler): Sql {
  const own = sqlColumns.of(field);
  const column =
    (field.aggregate ? undefined : own.name) ??
    filler.fragment(printColumn(own, field.aggregate, filler)).asRaw();
  const printed = printKnexCondition(
    filler.target.predicates[name]?.(column, value, filler.template.state.client),
  );
  if (!printed)
    throw new TemplateError(`The predicate ${name} must return raw SQL, a callback or a subquery`);
  return printed;
}

const conjunctsOf = (condition: Condition<Sql>): readonly Condition<Sql>[] =>
  condition.kind === 'all' && condition.parts.length > 0 ? condition.parts.flatMap(conjunctsOf) : [condition];

function printOneComparison(comparison: Comparison, outer: Filler): Sql {
  const column = sqlColumns.of(comparison.field);
  const filler = outer.with({ childFilters: comparison.childFilters });
  return column.through
    ? printComparisonThrough(comparison, column.through, filler)
    : printComparison(comparison, filler, column);
}

/** A comparison, or ANDed conditions, with the hints that let an index serve them. Returns `undefined` if there are none. */
function printHinted(condition: Condition<Sql>, filler: Filler, outermost: boolean): Sql | undefined {
  if (!filler.dialect.times.indexHint) return undefined;
  const [ranges, parts] = secondsRanges(conjunctsOf(condition), filler);
  const hints = [...ranges, ...timeHints(parts, filler)];
  if (hints.length === 0) return undefined;
  const print = (part: Condition<Sql>) =>
    part.kind === 'comparison' ? printOneComparison(part, filler) : printCondition(part, filler);
  const printed = joinRun([...hints, ...filler.tally.printAnded(parts, print)], ' and ');
  return outermost || (hints.length === 1 && parts.length === 0) ? printed : sql`(${printed})`;
}

function printGroup({ kind, parts }: Group<Condition<Sql>>, filler: Filler, outermost: boolean): Sql {
  if (parts.length === 0) return kind === 'all' ? TRUE : FALSE;
  const print = (part: Condition<Sql>) => printCondition(part, filler);
  const printed =
    kind === 'all'
      ? joinRun(filler.tally.printAnded(parts, print), ' and ')
      : joinRun(parts.map(print), ' or ');
  return outermost && kind === 'all' ? printed : sql`(${printed})`;
}

/** The SQL of a condition. It needs no brackets beside AND or OR. */
export function printCondition(condition: Condition<Sql>, filler: Filler, outermost = false): Sql {
  switch (condition.kind) {
    case 'comparison':
      return printHinted(condition, filler, outermost) ?? printOneComparison(condition, filler);
    case 'exists':
      return printExists(condition, filler, printCondition);
    case 'all':
      return printHinted(condition, filler, outermost) ?? printGroup(condition, filler, outermost);
    case 'any':
      return printGroup(condition, filler, outermost);
    case 'not': {
      const { part } = condition;
      if (part.kind === 'custom' && part.field.keepNulls)
        return sql`case when ${printCondition(part, filler)} then 1 else 0 end = 0`;
      if (part.kind === 'custom' || part.kind === 'native') return sql`not ${printCondition(part, filler)}`;
      return printCondition(negate(part.kind === 'search' ? part.meaning : part), filler, outermost);
    }
    case 'search':
      return printCondition(condition.meaning, filler, outermost);
    case 'fullText':
      return printFullTextMatch(condition, filler);
    case 'custom':
      return printCustom(condition, filler.with({ childFilters: condition.childFilters }));
    case 'native':
      return condition.content;
    case 'picks':
    case 'sorted':
    case 'switchedOff':
      throw new GrinderError(`A condition of the kind ${condition.kind} cannot be printed`);
    default:
      return unreachable(condition);
  }
}
