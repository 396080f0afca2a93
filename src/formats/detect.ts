import { parseOptionLine } from "./columns/option-line.js";
import { textRows } from "./csv/rows.js";
import { isTidyHeader } from "./csv/tidy.js";
import { csvHeaderOf, headerInRemarks } from "./csv/trace-header.js";
import { keepComment, type TextFile } from "./text/source.js";

type Format = "touchstone" | "mdif" | "citi" | "trace-csv" | "tidy-csv" | "json" | "iccap" | "binary";

const MAX_HEADER_ROWS = 5000;

/** The format, from what stands above the first row of numbers. Undefined where nothing there tells. */
export function detectFormat(source: TextFile): Format | undefined {
  const namedTouchstone = /\.s\d+p$/i.test(source.file);
  const head = source.text.slice(0, 256);
  const controls = head.match(/[^\P{Cc}\t-\r\cZ\x7f-\x9f]/gu)?.length ?? 0;
  if (controls > 2 && controls > head.length / 20) return "binary";
  if (/^\s*\{\s*["}]/.test(head)) return "json";
  const remarks: string[] = [];
  let found: Format | undefined;
  let [rows, begun] = [0, false];
  for (const { line, text: whole } of textRows(source)) {
    const text = whole.trim().replace(/^"/, "").slice(0, 200);
    const isRow = /^[+-]?\.?\d[\d.,e+-]*["\s,;]+[+-]?\.?\d[\d\s.,;"e+-]*(?:!|$)/i.test(text);
    if (isRow && !found && !namedTouchstone && headerInRemarks(remarks, line)) return "trace-csv";
    if (++rows > MAX_HEADER_ROWS || isRow || (found === "trace-csv" && /^[+-]?\.?\d/.test(text))) break;
    if (text.startsWith("!")) keepComment(remarks, text.slice(1).trim());
    else if (/^(?:BEGIN_(?:HEADER|DB)|ICCAP_\w+)\b/i.test(text)) return "iccap";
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
