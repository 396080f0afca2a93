const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const WINDOWS_1252 = new TextDecoder("windows-1252");
const UTF8_SEQUENCE = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})/;

/** The text of a user's file: UTF-8 or UTF-16 with or without a byte-order mark, else Windows-1252; LF line ends. */
export function decodeText(bytes: Uint8Array): string {
  const text = decodeNarrow(narrowBytes(bytes));
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** The file in an encoding whose ASCII characters are single bytes, without its byte-order mark. */
export function narrowBytes(bytes: Uint8Array): Uint8Array {
  const [first, second, third] = bytes;
  const recoded = (from: string): Uint8Array => new TextEncoder().encode(new TextDecoder(from).decode(bytes));
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return recoded("utf-16le");
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return recoded("utf-16be");
  const start = first === 0xef && second === 0xbb && third === 0xbf ? 3 : 0;
  // A plain view, so that the scanners' loops see one kind of array whether or not a Buffer came in.
  return new Uint8Array(bytes.buffer, bytes.byteOffset + start, bytes.length - start);
}

export function decodeNarrow(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    const parts = Buffer.from(bytes).toString("latin1").split(UTF8_SEQUENCE);
    const sequences = (parts.length - 1) / 2;
    const strays = parts.filter((part, at) => at % 2 === 0 && /[\x80-\xff]/.test(part)).length;
    if (sequences <= strays) return decodeLegacy(bytes);
    // The text is mostly UTF-8, so only the stray bytes are read as Windows-1252.
    return parts
      .map((part, at) =>
        at % 2 === 0 ? decodeLegacy(Buffer.from(part, "latin1")) : Buffer.from(part, "latin1").toString(),
      )
      .join("");
  }
}

function decodeLegacy(bytes: Uint8Array): string {
  // Without `stream`, some Node releases decode this as Latin-1 and lose the typographic quotes and dashes.
  return WINDOWS_1252.decode(bytes, { stream: true });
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
