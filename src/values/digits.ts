// Zero in full-width, Arabic, Persian and Devanagari digits.
const ZEROS = [0xff10, 0x660, 0x6f0, 0x966];
const FOREIGN = /[\uff10-\uff19\u0660-\u0669\u06f0-\u06f9\u0966-\u096f]/g;

/** `٢٠٢٤` → `2024` */
export function toAsciiDigits(text: string): string {
  return text.replace(FOREIGN, (digit) => {
    const code = digit.charCodeAt(0);
    return String(code - ZEROS.find((zero) => code >= zero && code < zero + 10)!);
  });
}

/** The value of a short run of digits, or -1 if the text is anything else. */
export function digitsAt(text: string, from: number, to: number): number {
  let number = 0;
  for (let i = from; i < to; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (!(digit >= 0 && digit <= 9)) return -1;
    number = number * 10 + digit;
  }
  return number;
}
