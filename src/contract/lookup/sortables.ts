import { BoundedMap } from '../../bounded-map.js';
import { isPlainColumn } from './leftovers.js';
import type { Site, Sort, Sortable } from '../site.js';

const NULLS = /[_ :]nulls[_ ](first|last)$/i;
const DIRECTION = /[_ :](asc|desc)$/i;

const SIGNS: Readonly<Record<string, Sort['direction']>> = { '-': 'desc', '+': 'asc' };

const lower = <Word extends string>(word: string | undefined) => word?.toLowerCase() as Word | undefined;

/** Every way to split a sort, the longest name first, so that a column called `short_desc` is found. */
function candidatesOf(text: string): (Omit<Sort, 'by'> & { name: string })[] {
  const direction = SIGNS[text.charAt(0)];
  const whole = { name: direction ? text.slice(1) : text, direction, nulls: undefined };
  const nulls = NULLS.exec(whole.name);
  const rest = nulls
    ? { name: whole.name.slice(0, nulls.index), direction, nulls: lower<'first' | 'last'>(nulls[1]) }
    : whole;
  const suffix = direction ? null : DIRECTION.exec(rest.name);
  if (!suffix) return [whole, rest];
  return [
    whole,
    rest,
    { ...rest, name: rest.name.slice(0, suffix.index), direction: lower<'asc' | 'desc'>(suffix[1]) },
  ];
}

/** Finds the sort that a piece of text names. */
export class Sortables {
  readonly declared = new Map<string, Sortable>();
  private readonly known = new BoundedMap<string, Sort>(1_000);
  private readonly leftovers = new BoundedMap<string, Sortable>(1_000);
  private readonly byPath = new Map<string, string>();
  private count = 0;

  constructor(
    sites: readonly Site[],
    private readonly leftoverSite: Site | undefined,
  ) {
    for (const { index, role, fields } of sites) {
      if (role !== 'sort') continue;
      for (const { name, path, subqueries, onlyIf, hasDirection } of fields) {
        if (path !== undefined) this.byPath.set(path, name);
        const { id = this.count++, sites = [], onlyIf: first = onlyIf } = this.declared.get(name) ?? {};
        this.declared.set(name, {
          id,
          name,
          sites: [...sites, index],
          subqueries,
          hasDirection,
          onlyIf: first,
        });
      }
    }
  }

  /** A sort that has been parsed before. */
  recall(text: string): Sort | undefined {
    return this.known.get(text);
  }

  find(text: string): Sort | undefined {
    const candidates = candidatesOf(text.trim().replace(/\s+/g, ' '));
    const candidate = candidates.find(({ name }) => this.named(name)) ?? candidates.at(-1)!;
    const by = this.named(candidate.name) ?? this.leftover(candidate.name);
    return by && this.known.keep(text, { by, direction: candidate.direction, nulls: candidate.nulls });
  }

  private named(name: string): Sortable | undefined {
    return this.declared.get(name) ?? this.declared.get(this.byPath.get(name) ?? '');
  }

  private leftover(name: string): Sortable | undefined {
    if (!this.leftoverSite || !isPlainColumn(name)) return undefined;
    const plain = { sites: [this.leftoverSite.index], subqueries: 0, hasDirection: false, onlyIf: undefined };
    return this.leftovers.get(name) ?? this.leftovers.keep(name, { id: this.count++, name, ...plain });
  }
}
