import { LIMITS } from "../limits.js";
import type { Network } from "../rf/network.js";
import { type Reading, type ReadOptions, refuse, type Source } from "./source.js";
import { narrowBytes } from "./text.js";
import { readTouchstone } from "./touchstone/read.js";

type Options = ReadOptions & { readonly warn?: Source["warn"] };

/** The networks in a file of any format that we read, one at a time. The content decides the format, not the name. */
export function* readNetworks(bytes: Uint8Array, file: string, options: Options = {}): Generator<Reading> {
  if (bytes.length > LIMITS.fileBytes) refuse({ file }, null, "larger than the limit of 256 MB.");
  yield readTouchstone({ file, bytes: narrowBytes(bytes), options, warn: options.warn ?? (() => {}) });
}

/** The one network in a Touchstone, MDIF, CITI or CSV file. `file` is its name, for messages. */
export function readNetwork(bytes: Uint8Array, file: string, options: Options = {}): Network {
  const [first, second] = readNetworks(bytes, file, options);
  if (!first || second) refuse({ file }, null, `it holds ${first ? "several networks" : "no network"}; one is needed.`);
  return first.network;
}
