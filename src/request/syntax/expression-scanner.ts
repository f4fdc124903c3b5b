import { clip } from '../../errors.js';

const CLOSERS: Readonly<Record<string, string>> = {
  '"': '"',
  "'": "'",
  '“': '”',
  '‘': '’',
  '„': '“',
  '«': '»',
};
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r' };
const SPACE = /\s*/y;
const BARE = /[^\s&|()=<>~"“”][^\s&|()]*/y;

export class ExpressionError extends Error {}

/** Walks the text of an expression once, from left to right. */
export class Scanner {
  private at = 0;

  constructor(private readonly text: string) {
    this.skipSpace();
  }

  get isDone(): boolean {
    return this.at === this.text.length;
  }

  /** Takes what a sticky pattern matches here, if it does. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (!match) return undefined;
    this.at = pattern.lastIndex;
    this.skipSpace();
    return match[0];
  }

  expect(pattern: RegExp, what: string): string {
    return this.take(pattern) ?? this.fail(what);
  }

  fail(what: string): never {
    const found = this.isDone ? 'the end' : JSON.stringify(clip(this.text.slice(this.at), 20));
    throw new ExpressionError(
      `has a syntax error at position ${this.at + 1}: expected ${what}, found ${found}`,
    );
  }

  value(): string {
    const closer = CLOSERS[this.text[this.at] ?? ''];
    if (closer === undefined) return this.expect(BARE, 'a value');
    let value = '';
    for (this.at++; this.text[this.at] !== closer; this.at++) {
      if (this.isDone) this.fail(`the closing quote ${closer}`);
      const isEscape = this.text[this.at] === '\\' && this.at + 1 < this.text.length;
      const character = this.text.charAt(isEscape ? ++this.at : this.at);
      value += isEscape ? (ESCAPES[character] ?? character) : character;
    }
    this.at++;
    this.skipSpace();
    return value;
  }

  private skipSpace(): void {
    SPACE.lastIndex = this.at;
    SPACE.test(this.text);
    this.at = SPACE.lastIndex;
  }
}
