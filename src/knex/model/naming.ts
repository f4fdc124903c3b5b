import type { Lexicon } from '../../sql/lexicon.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { Identifier, joinSql, type Sql } from '../building/sql.js';
import type { Client } from '../internals/builder.js';
import { quoteAsIs } from '../internals/client.js';

const loosely = ({ text }: Pick<Name, 'text'>) => text.replaceAll('_', '').toLowerCase();

/** The key under which a row has a column, after a `postProcessResponse` may have made `sold_on` into `soldOn`. */
export const findRespelt = (text: string, keys: readonly string[]) =>
  keys.includes(text) ? text : keys.find((key) => loosely({ text: key }) === loosely({ text }));

/** How one database, behind one `wrapIdentifier`, tells names apart. */
export class Naming {
  constructor(
    private readonly client: Client,
    private readonly lexicon: Lexicon,
    private readonly queryContext: unknown,
  ) {}

  /** The name as the database has it, and as a row's key spells it: `unitPrice` → `unit_price`. */
  stored({ text, spelling }: Name): string {
    const { foldsNames } = this.lexicon;
    if (spelling === 'bound')
      return this.client.customWrapIdentifier(text, (plain: string) => plain, this.queryContext) as string;
    if (spelling === 'quoted' || !foldsNames) return text;
    return foldsNames === 'lower' ? text.toLowerCase() : text.toUpperCase();
  }

  same(a: Name | undefined, b: Name | undefined): boolean {
    if (!a || !b) return false;
    if (a.text === b.text) return true;
    if (loosely(a) !== loosely(b)) return false;
    try {
      const [first, second] = [this.stored(a), this.stored(b)];
      return this.lexicon.foldsNames ? first === second : first.toLowerCase() === second.toLowerCase();
    } catch {
      // The application's `wrapIdentifier` may need a request to answer.
      return true;
    }
  }

  /** `id` and `t.id` may be one column; `t.id` and `u.id` are not. */
  sameColumn(a: QualifiedName | undefined, b: QualifiedName | undefined): boolean {
    return (
      !!a && !!b && a.slice(-b.length).every((part, i, parts) => this.same(part, b.at(i - parts.length)))
    );
  }

  /** The name, spelt so that it means the same again. */
  reference(name: QualifiedName): Sql {
    const spell = ({ text, spelling }: Name) => {
      if (spelling === 'bound') return new Identifier(text);
      return spelling === 'bare' ? text : quoteAsIs(this.client, text);
    };
    return joinSql(name.map(spell), '.');
  }
}
