import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";

/** Stands in decoded text for a byte that was not UTF-8, such as the µ or ° of Windows-1252. */
export const LOST = "\ufffd";

/** The text of a user's file: UTF-8, or UTF-16 after a byte-order mark (WHATWG Encoding, "decode"). */
export function decodeText(bytes: Uint8Array): string {
  return legacyHookDecode(bytes);
}

/** Undoes what word processors do to typed text: no-break and zero-width spaces, dashes for minus signs, and the full-width forms of East Asian keyboards. */
export function plainCharacters(text: string): string {
  if (!/[^\t -~]/.test(text)) return text;
  return text
    .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, " ")
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/[\u2010-\u2013\u2212]/g, "-")
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[【〔]/g, "[")
    .replace(/[】〕]/g, "]");
}

/** Text from a file, short enough for a message. */
export function quoted(text: string): string {
  return `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
}

/** One line of text, for a comment or a label in a file that we write. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ").trim();
}

/** Touchstone allows only ASCII, so "ü" is written as \u00fc. */
export function toAscii(text: string): string {
  return text.replace(/[^ -~]|\\(?=u)/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function fromAscii(text: string): string {
  return text.replace(/\\u([\da-f]{4})/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Whether a row is a remark. What a spreadsheet leaves of a failed formula, such as #DIV/0!, is not one. */
export function isRemark(row: string): boolean {
  return /^[\s"]*(?:[!%]|#(?!(?:DIV\/0|VALUE|REF|NUM|NULL|WERT|ZAHL)!|NAME\?|N\/A\b|#{3,}["\s,;]+[-+"\d#]))/.test(row);
}
