import { InputError } from "../errors.js";
import { writeMdifBlock } from "../formats/mdif-write.js";
import { writeSweepDocument } from "../formats/sweep-document.js";
import { tidyHeader, tidyRows } from "../formats/tidy-csv.js";
import { writeTouchstone } from "../formats/touchstone/write.js";
import { MAX_ZIP_ENTRIES, type NamedContent, writeZip } from "../formats/zip.js";
import type { Store } from "../run/store.js";
import { archiveFiles } from "./archive-write.js";
import { type Choice, type Selection, select } from "./select.js";
import { isVoltageName, stampComments } from "./stamp.js";

export const EXPORT_FORMATS = ["json", "touchstone", "csv", "mdif", "archive"] as const;

export interface ExportOptions extends Choice {
  readonly format: (typeof EXPORT_FORMATS)[number];
  /** Of Touchstone. */
  readonly version?: 1 | 2;
  /** One state as a bare Touchstone file, not in a zip. */
  readonly single?: boolean;
}

export interface Export {
  /** A file name that suits it. */
  readonly name: string;
  readonly mediaType: string;
  readonly states: number;
  /** Each is made when it is asked for. */
  readonly chunks: Iterable<string | Uint8Array>;
}

/** A run as one file. Bad options are refused here, before any chunk is made. */
export function exportRun(store: Store, run: number, options: ExportOptions): Export {
  const file = (extension: string, mediaType: string, states: number, chunks: Export["chunks"]): Export => ({
    ...{ mediaType, states, chunks },
    name: `run${run}.${extension}`,
  });
  if (options.format === "archive") {
    const { states, where, fromHz, toHz, z0 } = options;
    if ([states, where, fromHz, toHz, z0].some((option) => option !== undefined)) {
      throw new InputError("An archive carries the whole run: it takes no choice of states, frequencies or --z0.");
    }
    return file("tunebench", "application/zip", store.run(run).states, writeZip(archiveFiles(store, run)));
  }
  const selection = select(store, run, options);
  const count = selection.indices.length;
  if (options.format === "json") return file("json", "application/json", count, writeSweepDocument(selection.states()));
  if (options.format === "csv") return file("csv", "text/csv", count, csvChunks(selection));
  if (options.format === "mdif") return file("mdf", "text/plain", count, mdifChunks(selection));
  const files = touchstoneFiles(selection, options.version);
  if (options.single) {
    if (count > 1) {
      throw new InputError(
        `A Touchstone file holds one state, and ${count} are chosen. Choose one with --states, or export to a folder or a .zip.`,
      );
    }
    const [{ name, content }] = files;
    return { name, mediaType: "text/plain", states: count, chunks: [content] };
  }
  if (count > MAX_ZIP_ENTRIES) {
    throw new InputError(`${count} states are more than the limit of 65,535 files in a zip. Export to a folder.`);
  }
  return file("zip", "application/zip", count, writeZip(files));
}

/** A file per state, named by its run, index and bias. */
export function* touchstoneFiles({ run, states }: Selection, version?: 1 | 2): Generator<NamedContent> {
  const digits = Math.max(3, String(run.states - 1).length);
  for (const state of states()) {
    const voltages = Object.entries(state.bias).map(
      ([name, value]) =>
        `_${name.replace(/\W/g, "_")}=${Number(value.toPrecision(6))}${run.board || isVoltageName(name) ? "V" : ""}`,
    );
    const stem = `run${run.run}_${String(state.index).padStart(digits, "0")}${voltages.join("")}`.slice(0, 180);
    const content = writeTouchstone(state.network, { comments: stampComments(run, state), version });
    yield { name: `${stem}.s${state.network.z0.length}p`, content };
  }
}

function* csvChunks({ controls, ports, states }: Selection): Generator<string> {
  yield tidyHeader(controls, ports);
  for (const state of states()) yield tidyRows(state, controls);
}

function* mdifChunks({ run, states, isBiasUnique }: Selection): Generator<string> {
  // Simulators look a block up by its variables, so no two blocks may have the same.
  const numbered = !isBiasUnique();
  for (const state of states()) {
    const variables = numbered ? { state: state.index, ...state.bias } : state.bias;
    yield writeMdifBlock(state.network, variables, stampComments(run, state));
  }
}
