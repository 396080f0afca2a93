import { LIMITS } from "../base/size-limits.js";
import { InputError } from "../findings/errors.js";
import { about, type Finding, identityOf, worded } from "../findings/finding.js";
import type { Network } from "../rf/network.js";
import { readCiti } from "./citi/read.js";
import { readTidyCsv } from "./csv/tidy.js";
import { readTraceCsv } from "./csv/trace.js";
import { detectFormat } from "./detect.js";
import { readSweepDocument } from "./json/read.js";
import { readMdif } from "./mdif/read.js";
import { type Reading, type ReadOptions, refuse, type Source, unknownFormat, unsupported } from "./text/source.js";
import { decodeText } from "./text/text.js";
import { readTouchstone } from "./touchstone/read.js";

const MAX_WARNINGS = 20;
export const WRITTEN_ONLY = "files are written, but not read. Export the run as Touchstone or as an archive.";
const NOT_TEXT =
  "it is not a text file, or is UTF-16 without a byte-order mark. Save the data as Touchstone, MDIF, CITI or CSV, in UTF-8.";

const READERS = {
  touchstone: readTouchstone,
  mdif: readMdif,
  citi: readCiti,
  "trace-csv": readTraceCsv,
  "tidy-csv": readTidyCsv,
  json: readSweepDocument,
};

type Options = ReadOptions & { readonly warn?: Source["warn"] };

/** The networks in a file of any format that we read, one at a time. The content decides the format, not the name. */
export function readNetworks(bytes: Uint8Array, file: string, options: Options = {}): Iterable<Reading> {
  if (bytes.length > LIMITS.fileBytes) refuse({ file }, null, "larger than the limit of 256 MB.", "too-large");
  const said = new Set<string>();
  const warn = (found: Finding): void => {
    if (said.size < MAX_WARNINGS && said.size < said.add(identityOf(found)).size) options.warn?.(found);
  };
  const source: Source = { file, text: decodeText(bytes), options, warn };
  const format = detectFormat(source) ?? "touchstone";
  if (format === "iccap")
    unknownFormat(file, "it is an IC-CAP data file. Export it from IC-CAP as MDIF, CITI or Touchstone.");
  if (format !== "binary") return READERS[format](source);
  return unknownFormat(file, /\.mat$/i.test(file) ? `MATLAB's ${WRITTEN_ONLY}` : NOT_TEXT);
}

/**
 * Reads the one network in the `bytes` of a Touchstone, MDIF, CITI or CSV file. `file` is its name, for messages.
 * `options.warn` hears of anything odd in it.
 * Throws `InputError`, with the line and the cause, if the file is damaged, ambiguous or holds several networks.
 */
export function readNetwork(bytes: Uint8Array, file: string, options: Options = {}): Network {
  const warn = (found: Finding): void => options.warn?.(about(file, outsideImport(found)));
  try {
    const [first, second] = readNetworks(bytes, file, { ...options, warn });
    if (first && !second) return first.network;
    return unsupported({ file }, null, `it holds ${first ? "several networks" : "no network"}; one is needed.`);
  } catch (error) {
    throw error instanceof InputError ? new InputError(outsideImport(error.finding)) : error;
  }
}

/** Some findings advise options that only `import` has. For other commands, their remedy adds how to use them. */
function outsideImport(found: Finding): Finding {
  const { values } = found;
  return "options" in values || "ways" in values
    ? worded({ ...found, values: { ...values, outsideImport: true } })
    : found;
}
