/** A part of some SQL: the developer's text, or what is bound into it as `??` or as `?`. */
export type PieceOf<Part> = string | Binding<Part>;

export interface Binding<Part> {
  readonly as: 'identifier' | 'argument';
  readonly node: Part;
}

export const identifier = <Part>(node: Part): Binding<Part> => ({ as: 'identifier', node });
export const argument = <Part>(node: Part): Binding<Part> => ({ as: 'argument', node });

export type Primitive = string | number | boolean | bigint | symbol | null | undefined;

/** A `Buffer`, a `Date` or any other object that is passed on as it is. */
export interface Constant {
  readonly kind: 'constant';
  readonly value: unknown;
}

/** Narrows a snapshot or a node by its kind. */
export function is<Part, Kind extends Extract<Part, { kind: string }>['kind']>(
  part: Part,
  kind: Kind,
): part is Extract<Part, { kind: Kind }> {
  return typeof part === 'object' && part !== null && (part as { kind?: unknown }).kind === kind;
}
