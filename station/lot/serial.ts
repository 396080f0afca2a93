import { stripVTControlCharacters } from "node:util";
import { printable } from "../../src/base/printable.js";
import { InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";

const LONGEST = 100;
/** Scanners can be set to frame a code with characters such as STX, ETX or a tab, and a file may start with a byte-order mark. */
const FRAME = /^[\s\p{Cc}\p{Cf}]+|[\s\p{Cc}\p{Cf}]+$/gu;
/** A scanner that sends no Enter writes the second scan behind the first. Digits alone may well repeat, as in 001001. */
const DOUBLED = /^(?=.*\p{L})(?=.*\d)(.{4,})\s*\1$/u;

/** A line without what a scanner or an arrow key has added to it. */
export function cleanLine(line: string): string {
  return stripVTControlCharacters(line).replace(FRAME, "").normalize();
}

/** Reads a typed or scanned line, and throws an `InputError` for one that is no serial. */
export function readSerial(line: string, accepted: readonly string[] = []): { serial: string; retest: boolean } {
  const text = cleanLine(line);
  const serial = cleanLine(text.replace(/^retest(\s+|$)/i, ""));
  const reason = whyNoSerial(serial);
  if (reason) throw new InputError(finding("bad-serial", { text: printable(text.slice(0, LONGEST)), reason }));
  const half = DOUBLED.exec(serial)?.[1];
  if (half && !accepted.includes("doubled-serial")) throw new InputError(finding("doubled-serial", { half }));
  return { serial, retest: serial !== text };
}

function whyNoSerial(serial: string): string | undefined {
  if (serial.length > LONGEST) return `it has more than ${LONGEST} characters`;
  if (/[\p{Cc}\p{Cf}\ufffd]/u.test(serial)) return "it holds a tab, a control character, or text that is not UTF-8";
  return /[\p{L}\p{N}]/u.test(serial) ? undefined : "it has no letter or digit";
}

/** Caps Lock turns the letters of a scanner too. */
export function isSameSerial(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
