import { LIMITS } from "../base/size-limits.js";
import { InputError } from "../findings/errors.js";
import type { Network } from "../rf/network.js";
import { readCiti } from "./citi/read.js";
import { readTidyCsv } from "./csv/tidy.js";
import { readTraceCsv } from "./csv/trace.js";
import { detectFormat } from "./detect.js";
import { readSweepDocument } from "./json/read.js";
import { readMdif } from "./mdif/read.js";
import { type Reading, type ReadOptions, refuse, type Source } from "./text/source.js";
import { narrowBytes } from "./text/text.js";
import { readTouchstone } from "./touchstone/read.js";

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
      if (/\.mat$/i.test(file))
        refuse(
          source,
          null,
          "MATLAB's files are written, but not read. Export the run as Touchstone or as an archive.",
        );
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
      return readTouchstone(source);
  }
}

/**
 * Reads the one network in the `bytes` of a Touchstone, MDIF, CITI or CSV file. `file` is its name, for messages.
 * Throws `InputError`, with the line and the cause, if the file is damaged, ambiguous or holds several networks.
 */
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

/** The readers' messages recommend flags that only `import` has. For other commands, this adds how to use them. */
function viaImport(message: string): string {
  if (!/ --(?:option-line|columns|salvage|keep-filler)\b/.test(message)) return message;
  return `${message} Only "tunebench import" takes that; "tunebench export RUN --format touchstone" then writes a file to use here.`;
}
