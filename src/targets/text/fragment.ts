import type { Declaration } from '../../placeholders/declared.js';
import type { Language } from './language.js';

/** What a tag makes: text with placeholders in it. Fragments of one language nest. */
export class TextQuery<Params = unknown> {
  constructor(
    /** The language of its tag. */
    readonly language: Language<Params>,
    /** The developer's text. */
    readonly texts: readonly string[],
    /** What stands between the texts. */
    readonly parts: readonly TextPart[],
  ) {}
}

/** What `where()` and `paging()` make. */
export class TextClause {
  constructor(
    readonly kind: 'where' | 'paging',
    readonly conditions: readonly (Declaration | TextQuery)[] = [],
  ) {}
}

/** Anything else that is put into a tag is a fixed value, bound or escaped as a request's would be. */
export type TextPart = Declaration | TextQuery | TextClause | string | number | boolean | Date;

export function tagFor<Params>(language: Language<Params>) {
  return (texts: TemplateStringsArray, ...parts: readonly TextPart[]): TextQuery<Params> =>
    new TextQuery(
      language,
      texts.map((text, i) => text ?? texts.raw[i]),
      parts,
    );
}
