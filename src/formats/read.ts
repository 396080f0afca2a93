import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { Network } from "../rf/network.js";
import { readCiti } from "./citi.js";
import { detectFormat } from "./detect.js";
import { readMdif } from "./mdif.js";
import { type Reading, type ReadOptions, refuse, type Source } from "./source.js";
import { readSweepDocument } from "./sweep-document-read.js";
import { narrowBytes } from "./text.js";
import { readTidyCsv } from "./tidy-csv.js";
import { readTouchstone } from "./touchstone/read.js";
import { readTraceCsv } from "./trace-csv.js";

const MAX_WARNINGS = 20;

type Options = ReadOptions & { readonly warn?: Source["warn"] };

/** The networks in a file of any format that we read, one at a time. The content decides the format, not the name. */
export function readNetworks(bytes: Uint8Array, file: string, options: Options = {}): Iterable<Reading> {
  if (bytes.length > LIMITS.fileBytes) refuse({ file }, null, "larger than the limit of 256 MB.");
  const said = new Set<string>();
  const warn = (message: string): void => {
    if (said.size < MAX_WARNINGS && said.size < said.add(message).size) options.warn?.(message);
  };
  const source: Source = { file, bytes: narrowBytes(bytes), options, warn };
  switch (detectFormat(source)) {
    case "binary":
      return refuse(source, null, "it is not a text file. Save the data as Touchstone, MDIF, CITI or CSV.");
    case "mdif":
      return readMdif(source);
    case "citi":
      return readCiti(source);
    case "trace-csv":
      return readTraceCsv(source);
    case "tidy-csv":
      return readTidyCsv(source);
    case "json":
      return readSweepDocument(source);
    default:
      return [readTouchstone(source)];
  }
}

/** The one network in a Touchstone, MDIF, CITI or CSV file. `file` is its name, for messages. */
export function readNetwork(bytes: Uint8Array, file: string, options: Options = {}): Network {
  try {
    const [first, second] = readNetworks(bytes, file, { ...options, warn: (text) => options.warn?.(viaImport(text)) });
    if (!first || second)
      refuse({ file }, null, `it holds ${first ? "several networks" : "no network"}; one is needed.`);
    return first.network;
  } catch (error) {
    throw error instanceof InputError ? new InputError(viaImport(error.message)) : error;
  }
}

/** The readers advise flags that only the import command has. */
function viaImport(message: string): string {
  if (!/ --(?:option-line|columns|salvage|keep-filler)\b/.test(message)) return message;
  return `${message} Only "tunebench import" takes that; "tunebench export RUN --format touchstone" then writes a file to use here.`;
}
