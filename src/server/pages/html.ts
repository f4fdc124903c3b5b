import escape from 'lodash/escape.js';

export class Html {
  constructor(readonly text: string) {}
}

function print(value: unknown): string {
  if (value instanceof Html) return value.text;
  if (Array.isArray(value)) return value.map(print).join('');
  return value === false || value === undefined || value === null ? '' : escape(String(value));
}

/** Escapes everything that is put into it, except what it made itself. */
export function html(texts: TemplateStringsArray, ...values: unknown[]): Html {
  return new Html(texts.map((text, i) => text + print(values[i])).join(''));
}
