import { TemplateError } from '../errors.js';
import { BUILT_IN, SYNONYMS } from './built-in-predicates.js';
import { ALWAYS, NEVER, type Inequality } from './condition.js';
import { toValue } from './field.js';
import { join } from './logic.js';
import { isNegative, type Predicate } from './predicate.js';

/** `name_like_any`, `age_gt_all`: one predicate over each item of a list. */
function overList(base: Predicate, kind: 'any' | 'all'): Predicate {
  return {
    ...base,
    name: `${base.name}_${kind}`,
    takes: 'list',
    splitsText: false,
    over: { base, kind },
    build(field, operands, _listed, typing) {
      if (operands.length === 0) return isNegative(base) ? ALWAYS : NEVER;
      return join(
        kind,
        operands.map((operand) => base.build(field, [operand], false, typing)),
      );
    },
  };
}

function custom(name: string, replaced: Predicate | undefined): Predicate {
  return {
    name,
    takes: !replaced || replaced.takes === 'list' ? 'given' : replaced.takes,
    splitsText: replaced?.splitsText ?? false,
    operators: [],
    isCustom: true,
    fits: replaced?.fits ?? (() => true),
    build: (field, operands, listed) => ({
      kind: 'custom',
      name,
      field,
      value: listed ? operands.map(toValue) : toValue(operands[0]!),
    }),
  };
}

/** The names that the library itself asks for. */
export type BuiltInName = `${'' | 'not_'}${'eq' | 'in' | 'like'}` | Inequality | 'between' | 'start' | 'end';

export interface Split {
  readonly base: string;
  readonly predicate: Predicate;
}

/** Every suffix that a template knows, by each of its spellings. */
export class PredicateTable {
  private readonly entries = new Map<string, Predicate>();
  private readonly longestSuffix: number;
  /** Each predicate once, in the table's order. */
  readonly distinct: readonly Predicate[];
  readonly eq: Predicate;

  /** `aliases` are more spellings, each with the name of the predicate that it means. */
  constructor(
    private readonly customNames: readonly string[],
    aliases: readonly (readonly [string, string])[],
  ) {
    const bases = new Map(BUILT_IN.map((predicate) => [predicate.name, predicate]));
    for (const [synonym, name] of Object.entries(SYNONYMS)) bases.set(synonym, bases.get(name)!);
    for (const name of customNames) {
      const builtIn = bases.get(name);
      const replaced = builtIn?.yieldsToDeclaredName ? undefined : builtIn;
      const predicate = custom(name, replaced);
      bases.set(name, predicate);
      // Synonyms follow, or a request could reach the replaced predicate by another spelling.
      for (const [spelling, old] of bases) if (old === replaced) bases.set(spelling, predicate);
    }
    for (const [spelling, base] of bases) this.entries.set(spelling, base);
    for (const [spelling, base] of bases) {
      if (base.takes === 'flag' || base.takes === 'range') continue;
      for (const kind of ['any', 'all'] as const) {
        const name = `${base.name}_${kind}`;
        const entry = this.entries.get(name) ?? overList(base, kind);
        this.entries.set(name, entry);
        if (!bases.has(`${spelling}_${kind}`)) this.entries.set(`${spelling}_${kind}`, entry);
      }
    }
    for (const [alias, name] of aliases) this.addAlias(alias, name);
    this.distinct = [...new Set(this.entries.values())];
    this.eq = this.builtIn('eq');
    this.longestSuffix = Math.max(...[...this.entries.keys()].map((spelling) => spelling.length));
  }

  private addAlias(alias: string, name: string): void {
    const predicate = this.entries.get(name);
    if (!predicate)
      throw new TemplateError(
        `The template has predicates.${alias}, which names the unknown predicate "${name}"`,
      );
    // Links are written with the built-in names, so those must keep their meaning.
    if ((this.entries.get(alias) ?? predicate) !== predicate)
      throw new TemplateError(
        `The template cannot make ${alias} another spelling of ${name}, because ${alias} is a predicate already`,
      );
    this.entries.set(alias, predicate);
  }

  get(spelling: string): Predicate | undefined {
    return this.entries.get(spelling);
  }

  /** A built-in predicate, or the application's own that has replaced it. */
  builtIn(name: BuiltInName): Predicate {
    return this.entries.get(name)!;
  }

  /** The custom predicate that is called `name`, suffix or not. */
  wholeName(name: string): Predicate | undefined {
    return this.customNames.includes(name) ? this.entries.get(name) : undefined;
  }

  spellingsOf(predicate: Predicate): string[] {
    return [...this.entries].filter(([, entry]) => entry === predicate).map(([spelling]) => spelling);
  }

  /** Every way to split a key as a name and a suffix, the longest suffix first. */
  splits(key: string): Split[] {
    const splits: Split[] = [];
    const from = Math.max(1, key.length - this.longestSuffix - 1);
    for (let at = key.indexOf('_', from); at !== -1; at = key.indexOf('_', at + 1)) {
      const predicate = this.entries.get(key.slice(at + 1));
      if (predicate) splits.push({ base: key.slice(0, at), predicate });
    }
    return splits;
  }
}

const standard = new PredicateTable([], []);

/** `added` is the option `predicates`: a function is a custom predicate, and text is the name of another. */
export function predicateTable(added: Readonly<Record<string, unknown>> = {}): PredicateTable {
  const entries = Object.entries(added);
  if (entries.length === 0) return standard;
  const aliases = entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  return new PredicateTable(
    entries.flatMap(([name, one]) => (typeof one === 'string' ? [] : name)),
    aliases,
  );
}
