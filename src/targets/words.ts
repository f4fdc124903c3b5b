// What can be known of a text's words without the engine's analyser.

/** The standard analyser makes a word of each Chinese character, of each hiragana, and of each emoji. */
const SINGLE = String.raw`\p{Script=Han}\p{Script=Hiragana}\p{Extended_Pictographic}`;
const LETTERS = String.raw`(?:(?![${SINGLE}])[\p{L}\p{N}\p{M}])+`;
const WORD = new RegExp(`[${SINGLE}]|${LETTERS}(?:['’._]${LETTERS})*`, 'gu');

/** About how many words an analyser makes of a text. One that makes n-grams or adds synonyms makes more. */
export const countWords = (text: string) => text.match(WORD)?.length ?? 0;

/** Whether a text is more than signs such as `&`, of which most analysers make nothing. */
export const hasWords = (text: string) => countWords(text) > 0;
