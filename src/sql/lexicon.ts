/** How one database's SQL is cut into tokens, and how it compares names. */
export interface Lexicon {
  /** `'it\'s'` */
  readonly backslashEscapes: boolean;
  /** `E'it\'s'` and `$tag$it's$tag$` */
  readonly postgresStrings: boolean;
  /** `q'[it's]'` */
  readonly oracleStrings: boolean;
  /** `"text"` is a string, and not a name. */
  readonly doubleQuotedStrings: boolean;
  /** `[name]` is a name, and not a subscript. */
  readonly bracketedNames: boolean;
  /** `#` starts a comment, and `--` does so only before white space. */
  readonly hashComments: boolean;
  readonly nestedComments: boolean;
  /** Words that may follow SELECT and change no rows: `sql_no_cache`. Most are refused in a subquery. */
  readonly selectOptions: ReadonlySet<string>;
  /** The signs besides `:` that start a named parameter. */
  readonly namedParameters: readonly string[];
  /** `||`, `&&` and `!` are OR, AND and NOT. */
  readonly symbolicLogic: boolean;
  /** What a name with no quotes becomes, where quoted names tell case apart. */
  readonly foldsNames: 'lower' | 'upper' | undefined;
}

export const STANDARD_LEXICON: Lexicon = {
  backslashEscapes: false,
  postgresStrings: false,
  oracleStrings: false,
  doubleQuotedStrings: false,
  bracketedNames: false,
  hashComments: false,
  nestedComments: false,
  selectOptions: new Set(),
  namedParameters: [],
  symbolicLogic: false,
  foldsNames: undefined,
};
