import { test } from '../conditions/condition.js';
import { Day } from '../conditions/field.js';
import { predicateTable } from '../conditions/predicate-table.js';
import type { Predicate } from '../conditions/predicate.js';
import type { StandardSchema } from '../placeholders/field-spec.js';
import { Marker } from '../placeholders/marker.js';
import type { NamedMark } from '../placeholders/marker.js';

/** Carries a `value()` to its site as the values of a test. A bare day stands for its first instant. */
function carrier(takes: Predicate['takes']): Predicate {
  return {
    name: takes === 'one' ? 'eq' : 'in',
    takes,
    splitsCommas: takes === 'list',
    needs: [],
    fits: () => true,
    build(field, operands) {
      const values = operands.map((operand) => {
        if (!(operand instanceof Day)) return operand;
        return field.type === 'date' ? operand.date : operand.start;
      });
      return test(field, 'eq', false, values);
    },
  };
}

export const ONE_VALUE = carrier('one');
export const LIST_OF_VALUES = carrier('list');
export const VALUE_OR_LIST = carrier('given');

/** What a comparison with a `value()` means. Custom predicates have no say in it. */
export function comparisonPredicate(name: string): Predicate {
  const predicate = predicateTable([]).get(name)!;
  return name === 'eq' || name === 'not_eq' ? { ...predicate, takes: 'one' } : predicate;
}

const ROW_COUNT: StandardSchema = {
  '~standard': {
    validate: (value) =>
      /^\d{1,15}$/.test(String(value))
        ? { value: Number(value) }
        : { issues: [{ message: 'expected 0 or more rows' }] },
  },
};

/** A `value()` in LIMIT or OFFSET takes only a count of rows, whatever type it declares. */
export function asRowCount({ name, mark, callSite }: Marker<NamedMark>): Marker<NamedMark> {
  return new Marker(name, { ...mark, options: { ...mark.options, type: ROW_COUNT } }, callSite);
}
