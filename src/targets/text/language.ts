import type { Comparison } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import type { OperatorTable } from '../../conditions/operator-table.js';
import type { Limits } from '../../contract/limits.js';
import type { Objections } from '../../contract/objections.js';
import type { FieldOptions } from '../../placeholders/field-spec.js';
import type { Range, Rewriting } from '../ranges.js';
import type { FieldSort } from './sorts.js';

/** What a value is known to be, without the comparison that it belongs to. */
export type Typed = Pick<Comparison, 'type'>;

/** The first and the last day or instant of a span. For any other value, both are that value. */
export interface Edges extends Typed {
  readonly first: Value;
  readonly last: Value;
}

/** How a value in the developer's own text is printed, by the text beside it. */
export interface ValueSyntax {
  /** These match the text that matters: at the end of what stands before the value, and at the start of what follows. */
  readonly before: RegExp;
  readonly after: RegExp;
  /** Prints the value together with the matched texts. */
  print(edges: Edges, before: string, after: string, context: PrintContext): string;
}

/** What a printer knows of the query around a condition. `bound` collects its parameters. */
export interface PrintContext {
  readonly bound: unknown[];
  /** Collects the counts of clauses that the engine makes beyond those that the text shows. */
  readonly extraClauses: number[];
  /** Whether an OR stands around the comparison that is being printed. */
  readonly underOr: boolean;
  /** How deep the engine's parser is at that test, if each AND and OR of a chain counts as a level. */
  readonly depth: number;
  readonly limits: Limits;
}

export interface SortSyntax {
  /** Matches the keyword at the end of some text. */
  readonly opens: RegExp;
  /** Matches text that ends within a list of sorts, after a comma. */
  readonly continues?: RegExp;
  accepts(name: string): boolean;
  print(sort: FieldSort): string;
}

export interface LimitSyntax {
  /** Matches a keyword that takes a count, at the end of some text. */
  readonly opens: RegExp;
  /** The least count that means what it says after this keyword. */
  least(keyword: string): number;
  /** Returns `undefined` if the language cannot skip rows. */
  page(from: number, size: number): string | undefined;
}

/** Prints a comparison, in a form that needs no brackets beside AND or OR. */
export type PrintOperator = (comparison: Comparison, name: string, context: PrintContext) => string;

/** How one language spells a condition tree. */
export interface Language<Params = unknown> {
  readonly name: string;
  /** What it cannot express though it has the operators. */
  readonly objection?: Objections['predicate'];
  /** The options of a field that it cannot honour. */
  readonly lacks: readonly (keyof FieldOptions)[];
  /** The engine's own limits. */
  readonly limits?: Partial<Limits>;
  /** Set if its parser goes one level deeper for each AND and OR, and stops at this many. */
  readonly mostDepth?: number;
  /** Whether a date has to be printed as a range of times, in case the field holds times. */
  readonly needsWholeDays?: boolean;
  /** Matches what starts a comment that runs to the end of the line. */
  readonly lineComment?: RegExp;
  readonly always: string;
  readonly never: string;
  /** What opens `where()`. With none, an emptied `where()` prints `always`. */
  readonly where: string | undefined;
  /** Matches a separator that the developer wrote before a clause, and that the clause brings itself. */
  readonly separator?: RegExp;
  readonly sorting?: SortSyntax;
  readonly limiting?: LimitSyntax;
  /** Set if a field may have several values, so that both ends of a range have to be one clause. */
  readonly ranges?: Pick<Rewriting, 'expand'> & { print(range: Range, context: PrintContext): string };
  /** By default, a value is compared by signs such as `<=`. */
  readonly valueSyntax?: ValueSyntax;
  /** A field's name as the language writes it. */
  quoteName(name: string): string;
  readonly operators: OperatorTable<PrintOperator>;
  /** The opposite of what `operators` printed. If the language has none, they print a negated comparison themselves. */
  negation?(positive: string, comparison: Comparison, name: string): string;
  value(value: Value, typed: Typed, context: PrintContext): string;
  /** The opposite of a fixed condition, if the language has NOT. */
  readonly not: ((bracketed: string) => string) | undefined;
  params(bound: readonly unknown[]): Params;
  /** Set if the engine limits the clauses of a whole query. */
  countClauses?(query: string): number;
  /** The last change to the text of a whole query. */
  finish?(query: string): string;
}

export const cannot = (language: string, what: string) => `needs ${what}, which ${language} cannot express`;

/** A number in plain digits. Its text has been made here, from a value that was parsed as a number. */
export function toDigits(value: Value): string {
  const [, sign, first, rest = '', zeros] = /^(-?)(\d)\.?(\d+)?e-(\d+)$/.exec(String(value)) ?? [];
  return zeros ? `${sign}0.${'0'.repeat(Number(zeros) - 1)}${first}${rest}` : String(value);
}

export const bracket = (parts: readonly string[], word: 'AND' | 'OR') =>
  parts.length === 1 ? parts[0]! : `(${parts.join(` ${word} `)})`;
