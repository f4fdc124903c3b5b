import { keyAt, type Tokens } from './tokens.js';

export interface SortWords {
  readonly direction: 'asc' | 'desc' | undefined;
  readonly nulls: 'first' | 'last' | undefined;
}

/** `lower(name) desc nulls last` → `lower(name)`, desc, last. The expression may be empty. */
export function splitSortTerm<Binding>(
  tokens: Tokens<Binding>,
): SortWords & { readonly expression: Tokens<Binding> } {
  let end = tokens.length;
  const last = keyAt(tokens, end - 1);
  const nulls =
    keyAt(tokens, end - 2) === 'nulls' && (last === 'first' || last === 'last') ? last : undefined;
  if (nulls) end -= 2;
  const word = keyAt(tokens, end - 2) === 'as' ? '' : keyAt(tokens, end - 1);
  const direction = word === 'asc' || word === 'desc' ? word : undefined;
  return { expression: tokens.slice(0, direction ? end - 1 : end), direction, nulls };
}
