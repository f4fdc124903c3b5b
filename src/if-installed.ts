/**
 * A type of another package, or `Otherwise` if that package is missing and the compiler has put `any` in its place.
 * Its import needs a `ts-ignore` in the form of a doc comment, as only that form is kept in a declaration file.
 */
export type IfInstalled<Type, Otherwise> = [unknown] extends [Type] ? Otherwise : Type;
