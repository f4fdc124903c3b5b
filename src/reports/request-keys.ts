import { isPagingKey, type ReservedKey } from '../contract/keys.js';
import type { RequestParser } from '../request/parser.js';

/** What the server needs to know of a template's requests, whatever they are sent to. */
export class RequestKeys {
  constructor(protected readonly parser: RequestParser) {}

  get timeZone(): string | undefined {
    return this.parser.settings.timeZone;
  }

  /** A parameter's key in a query string: `age` may be `q[age]`. */
  keyOf(name: string): string {
    return this.withRoot(this.parser.contract.topKeyOf(name));
  }

  /** The keys in a query string that have one of these meanings. */
  reservedKeys(...meanings: ReservedKey[]): string[] {
    const { contract, settings, locks } = this.parser;
    return meanings
      .filter((meaning) => contract.takesKey(meaning) && !locks?.keys.has(settings.keys[meaning]))
      .map((meaning) =>
        isPagingKey(meaning) ? settings.keys[meaning] : this.withRoot(settings.keys[meaning]),
      );
  }

  /** Whether `with()` has set a field equal to a value. Its other predicates are then of little use. */
  isFixed(field: string): boolean {
    const { contract, settings, locks } = this.parser;
    return locks?.keys.has(contract.parameters.byParts(field, settings.predicates.eq)?.key ?? '') ?? false;
  }

  private withRoot(key: string): string {
    const { root } = this.parser.settings;
    return root === undefined ? key : `${root}[${key}]`;
  }
}
