import { finding } from "../../findings/finding.js";
import { refuse, type TextFile } from "./source.js";

/** The value of a code that says its base, as 0x1F and 0b101 do. */
export function prefixedCode(text: string): number | undefined {
  return /^0(?:x[\da-f]{1,8}|b[01]{1,32})$/i.test(text) ? Number(text) : undefined;
}

/** Refuses a code such as 1F or 10h. Beside it, another file's 10 may be 16. */
export function refuseBareHex(source: Pick<TextFile, "file">, line: number | null, name: string, text: string): void {
  if (/^[\da-f]{1,8}h?$/i.test(text) && /[a-h]/i.test(text) && prefixedCode(text) === undefined)
    refuse(source, line, finding("base-unknown", { name, base: "hexadecimal" }));
}
