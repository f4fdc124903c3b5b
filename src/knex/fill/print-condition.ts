import type { Knex } from 'knex';
import chunk from 'lodash/chunk.js';
import type { Condition, Custom, Group } from '../../conditions/condition.js';
import { negate } from '../../conditions/logic.js';
import { TemplateError, unreachable } from '../../errors.js';
import { clausesOf, isBuilder, isRaw, replayConditions } from '../internals.js';
import type { SqlColumn } from '../nodes.js';
import { Argument, Conditions, FALSE, joinSql, TRUE } from '../sql.js';
import type { Sql } from '../sql.js';
import type { Filler } from './filler.js';
import { printField, printTest } from './print-test.js';

/** SQLite nests a run of ORs one level for each, and allows 1,000 levels. */
const LONGEST_RUN = 100;

/** A condition in any of Knex's own forms. */
function printKnex(content: unknown): Sql | undefined {
  if (isRaw(content)) return ['(', new Argument(content), ')'];
  if (typeof content === 'function') return ['(', new Conditions(content as Knex.QueryCallback), ')'];
  if (!isBuilder(content)) return undefined;
  const { single, statements } = clausesOf(content);
  return single.table === undefined
    ? printKnex(replayConditions(statements))
    : ['exists ', new Argument(content)];
}

function printCustom({ name, field, value }: Custom, filler: Filler): Sql {
  const plain = field.aggregate ? undefined : (field.column as SqlColumn).name;
  const column = plain ?? filler.fragment(printField(field, filler)).asRaw();
  const sql = printKnex(filler.predicates[name]!(column, value, filler.template.state.client));
  if (!sql) throw new TemplateError(`The predicate ${name} must return raw SQL, a callback or a subquery`);
  return sql;
}

function joinRun(parts: readonly Sql[], separator: string): Sql {
  if (parts.length <= LONGEST_RUN) return joinSql(parts, separator);
  return joinRun(
    chunk(parts, LONGEST_RUN).map((run) => ['(', joinSql(run, separator), ')']),
    separator,
  );
}

function printGroup({ kind, parts }: Group, filler: Filler, outermost: boolean): Sql {
  if (parts.length === 0) return kind === 'all' ? TRUE : FALSE;
  const sql = joinRun(
    parts.map((part) => printCondition(part, filler)),
    kind === 'all' ? ' and ' : ' or ',
  );
  return outermost && kind === 'all' ? sql : ['(', sql, ')'];
}

/** The SQL of a condition. It needs no brackets beside AND or OR. */
export function printCondition(condition: Condition, filler: Filler, outermost = false): Sql {
  switch (condition.kind) {
    case 'test':
      return printTest(condition, filler);
    case 'all':
    case 'any':
      return printGroup(condition, filler, outermost);
    case 'not': {
      const { part } = condition;
      if (part.kind === 'custom' || part.kind === 'native') return ['not ', printCondition(part, filler)];
      return printCondition(negate(part.kind === 'search' ? part.meaning : part), filler, outermost);
    }
    case 'search':
      return printCondition(condition.meaning, filler, outermost);
    case 'custom':
      return printCustom(condition, filler);
    case 'native':
      return printKnex(condition.content)!;
    default:
      return unreachable(condition);
  }
}
