import { parseOptionLine } from "./columns/option-line.js";
import { textRows } from "./csv/rows.js";
import { isTidyHeader } from "./csv/tidy.js";
import { csvHeaderOf, headerInRemarks } from "./csv/trace-header.js";
import { keepComment, type Source } from "./text/source.js";
import { decodeNarrow } from "./text/text.js";

type Format = "touchstone" | "mdif" | "citi" | "trace-csv" | "tidy-csv" | "json" | "binary";

const [LF, CR, SPACE, BANG, HASH] = new TextEncoder().encode("\n\r !#");
const MAX_HEADER_ROWS = 5000;

/** The format, from what stands above the first row of numbers. Undefined where nothing there tells. */
export function detectFormat(source: Source): Format | undefined {
  const namedTouchstone = /\.s\d+p$/i.test(source.file);
  if (namedTouchstone && opensWithOptionLine(source.bytes)) return "touchstone";
  if (isBinary(source.bytes)) return "binary";
  if (/^\s*\{\s*["}]/.test(String.fromCharCode(...source.bytes.subarray(0, 200)))) return "json";
  const remarks: string[] = [];
  let found: Format | undefined;
  let [rows, begun] = [0, false];
  for (const { line, text: whole } of textRows(source)) {
    const text = whole.trim().replace(/^"/, "").slice(0, 200);
    const isRow = /^[+-]?\.?\d[\d.,e+-]*["\s,;]+[+-]?\.?\d[\d\s.,;"e+-]*(?:!|$)/i.test(text);
    if (isRow && !found && !namedTouchstone && headerInRemarks(remarks, line)) return "trace-csv";
    if (++rows > MAX_HEADER_ROWS || isRow || (found === "trace-csv" && /^[+-]?\.?\d/.test(text))) break;
    if (text.startsWith("!")) keepComment(remarks, text.slice(1).trim());
    else if (/^CITIFILE\b/i.test(text)) return "citi";
    else if (/^VAR\s+\S+.*=|^BEGIN\s+(?:AC|N)DATA/i.test(text) || (begun && text.startsWith("%"))) return "mdif";
    else if (/^\[Version\]/i.test(text)) return "touchstone";
    else if (isTidyHeader(whole)) return "tidy-csv";
    else if (/^BEGIN\b/i.test(text)) begun = true;
    else if (text.startsWith("#") && parseOptionLine(text.split("!")[0])?.stated) found = "touchstone";
    else if (!found && csvHeaderOf(whole, line, remarks)) found = "trace-csv";
  }
  return found;
}

/** Recognises an ordinary Touchstone file quickly, without decoding its comments. */
function opensWithOptionLine(bytes: Uint8Array): boolean {
  let at = 0;
  for (let inComment = false; at < bytes.length && (inComment || bytes[at] <= SPACE || bytes[at] === BANG); at++) {
    inComment = bytes[at] === BANG || (inComment && bytes[at] !== LF && bytes[at] !== CR);
  }
  return bytes[at] === HASH && /^#\s*[kmg]?hz\s+s\s/i.test(decodeNarrow(bytes.subarray(at, at + 24)));
}

function isBinary(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, 256);
  let controls = 0;
  for (const byte of head) if (byte < 9 || (byte > 13 && byte < 32 && byte !== 26)) controls++;
  return controls > 2 && controls > head.length / 20;
}
