import { limitError, type Limits } from '../contract/limits.js';

/** The steps that each piece of work counts as: about its time or its memory, whichever is dearer. */
export const STEPS = {
  /** A key, a group or a sort, and what a key costs more if it names nothing. */
  key: 4,
  unknownKey: 12,
  /** What a key of a query string becomes, and what it costs more when others stand under it. */
  branch: 2,
  parent: 8,
  /** A value: a short run of digits, other numbers and UUIDs, a schema's, a time, and a look at a zone's rules. */
  value: 1,
  number: 5,
  schema: 5,
  time: 10,
  zone: 8,
  /** A character of an expression, and of a text pattern in each column. */
  expressionCharacter: 1,
  patternCharacter: 3,
  /** A word of a grid's search, which becomes a filter of its own. */
  searchTerm: 20,
  /** How many times as much a pattern costs when it ignores accents. */
  accents: 8,
} as const;

export const stepsOfText = (text: string) => text.length >> 4;

/** The work that one request may still cause. Everything counts: what is refused, blank or skipped too. */
export class Budget {
  left: number;

  constructor(readonly limits: Limits) {
    this.left = limits.work;
  }

  spend(steps: number, param: string): void {
    if ((this.left -= steps) < 0) this.refuse(param, 'work');
  }

  refuse(param: string, limit: keyof Limits): never {
    throw limitError(this.limits, limit, param);
  }
}
