import type { Bias } from "../base/bias.js";
import type { Units } from "../base/conditions.js";
import { LIMITS } from "../base/size-limits.js";
import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import { MAT_SIGNATURE, writeMat } from "../formats/arrays/mat.js";
import { writeNpz } from "../formats/arrays/npz.js";
import { writeTidyCsv } from "../formats/csv/tidy-write.js";
import { writeSweepDocument } from "../formats/json/write.js";
import { writeMdifBlock } from "../formats/mdif/write.js";
import { writeTouchstone } from "../formats/touchstone/write.js";
import { MAX_ZIP_ENTRIES, type NamedContent, writeZip } from "../formats/zip/write.js";
import type { Run, StateInfo } from "../records/records.js";
import { namesIn, numberIn } from "../records/state-values.js";
import type { Store } from "../records/store.js";
import { ARCHIVE_INDEX } from "./archive-layout.js";
import { archiveFiles } from "./archive-write.js";
import { carriedBy, correctionInWords, recordOf } from "./carried.js";
import { arraysOf } from "./export-arrays.js";
import { type Choice, type Selection, select } from "./select.js";
import { exportedPlanes, isInVolts, SIGNATURE, stampComments } from "./stamp.js";

export const EXPORT_FORMATS = ["json", "touchstone", "csv", "mdif", "archive", "mat", "npz"] as const;

export interface FileOptions {
  readonly format: (typeof EXPORT_FORMATS)[number];
  /** The Touchstone version. */
  readonly version?: 1 | 2;
  /** One state as a bare Touchstone file, not in a zip. */
  readonly single?: boolean;
}

export interface ExportOptions extends Choice, FileOptions {}

export interface Export {
  /** A file name that suits it. */
  readonly name: string;
  readonly states: number;
  /** The file's content, produced piece by piece as it is read. */
  readonly chunks: Iterable<string | Uint8Array>;
  /** What the user should know about the file. It is complete once all chunks have been read. */
  readonly findings: readonly Finding[];
}

const EXTENSIONS: readonly (readonly [RegExp, ExportOptions["format"]])[] = [
  [/\.(?:s\d+p|ts|zip)$|[\\/]$/i, "touchstone"],
  [/\.csv$/i, "csv"],
  [/\.mdi?f$/i, "mdif"],
  [/\.json$/i, "json"],
  [/\.mat$/i, "mat"],
  [/\.npz$/i, "npz"],
  [/\.tunebench$/i, "archive"],
];

/** The format that a path's extension stands for. A zip, or a path that ends in a slash, holds Touchstone files. */
export function formatOfPath(path: string): ExportOptions["format"] | undefined {
  return EXTENSIONS.find(([extension]) => extension.test(path))?.[1];
}

/**
 * Returns a stored run as one file in `options.format`, whose content is produced as its `chunks` are read.
 * Throws `InputError` at once, before any chunk, if the run has no such states, voltages or frequencies.
 */
export function exportRun(store: Store, run: number, options: ExportOptions): Export {
  const { format, states, where, fromHz, toHz, z0 } = options;
  if (format !== "archive") return exportSelection(select(store, run, options), options);
  const problem = "An archive carries the whole run: it takes no choice of states, frequencies or reference impedance.";
  if ([states, where, fromHz, toHz, z0].some((option) => option !== undefined)) throw new InputError(problem);
  const [whole, chunks] = [store.run(run), writeZip(archiveFiles(store, run))];
  return { name: `run${run}.tunebench`, states: whole.states, chunks, findings: carriedBy(whole) };
}

/** Returns measured or predicted states as one file in any format but the archive, which needs a store. */
export function exportSelection(selection: Selection, options: FileOptions): Export {
  const { run, stem, count } = selection;
  const findings = [...selection.findings];
  /** Passes the pieces on, and warns if together they are more than `import` takes. */
  function* sized<Piece extends string | NamedContent>(pieces: Iterable<Piece>): Generator<Piece> {
    let bytes = 0;
    for (const piece of pieces) {
      bytes += Buffer.byteLength(typeof piece === "string" ? piece : piece.content);
      yield piece;
    }
    if (bytes > LIMITS.fileBytes) findings.push(finding("too-large-to-import", { bytes }));
  }
  const { format } = options;
  const file = (name: string, chunks: Export["chunks"]): Export => ({ name, states: count, chunks, findings });
  const records = {
    correction: run.provenance.setup?.corrections,
    findings: findings.length > 0 ? selection.findings : undefined,
    units: unitsOf(run),
    planes: exportedPlanes(run),
  };
  if (format === "json") return file(`${stem}.json`, sized(writeSweepDocument(selection.states(), records)));
  if (format === "csv") return file(`${stem}.csv`, sized(csvChunks(selection)));
  if (format === "mdif") return file(`${stem}.mdf`, sized(mdifChunks(selection)));
  if (format === "mat") return file(`${stem}.mat`, writeMat(arraysOf(selection)));
  if (format === "npz") return file(`${stem}.npz`, writeNpz(arraysOf(selection)));
  const files = touchstoneFiles(selection, options.version);
  if (count > (options.single ? 1 : MAX_ZIP_ENTRIES)) {
    const text = options.single
      ? `A Touchstone file holds one state, and ${count} are chosen.`
      : `${count} states are more than the limit of 65,535 files in a zip.`;
    throw new InputError(finding("export-limit", { text }));
  }
  if (!options.single) return file(`${stem}.zip`, writeZip(sized(files)));
  const [{ name, content }] = files;
  return file(name, sized([String(content)]));
}

const OUR_START = new RegExp(
  `^(?:! ${SIGNATURE}|! Predicted by tunebench|${MAT_SIGNATURE}|\\{"frequencies":\\[|state,.*label,frequency_hz,|PK.{28}(?:${ARCHIVE_INDEX}|tunebench\\.npy|(?:run|model)\\d+_\\d+))`,
  "s",
);

/** Whether a file that starts with this text (read as Latin-1) is one of our exports, and so may be replaced. */
export function isEarlierExport(start: string): boolean {
  return OUR_START.test(start);
}

/** A file per state, named by its run, index, bias and conditions. */
export function* touchstoneFiles({ run, stem, findings, states }: Selection, version?: 1 | 2): Generator<NamedContent> {
  const digits = Math.max(3, String(run.states - 1).length);
  for (const state of states()) {
    const voltages = Object.entries(state.bias).map(
      ([name, value]) =>
        `_${name.replace(/\W/g, "_")}=${Number(value.toPrecision(6))}${isInVolts(run, name) ? "V" : ""}`,
    );
    const conditions = Object.entries(state.conditions ?? {}).map(
      ([name, value]) => `_${name.replace(/\W/g, "_")}=${Number(value.toPrecision(6))}`,
    );
    const name = `${stem}_${String(state.index).padStart(digits, "0")}${voltages.join("")}${conditions.join("")}`.slice(
      0,
      180,
    );
    const content = writeTouchstone(state.network, { comments: stampComments(run, findings, state), version });
    yield { name: `${name}.s${state.network.z0.length}p`, content };
  }
}

function unitsOf({ provenance: { units = {} } }: Run): Units | undefined {
  return Object.keys(units).length > 0 ? units : undefined;
}

function csvChunks({ run, findings, controls, states, infos }: Selection): Iterable<string> {
  const chosen = infos();
  const names = { conditions: namesIn(chosen, "conditions"), readings: namesIn(chosen, "readings") };
  const hasNames = names.conditions.length + names.readings.length > 0;
  const records = {
    correction: run.provenance.setup?.corrections,
    findings: findings.map(recordOf),
    planes: exportedPlanes(run),
    ...(hasNames && { ...names, units: unitsOf(run) }),
  };
  return writeTidyCsv(
    states(),
    { controls, ...names },
    {
      findings: findings.map(({ code }) => code).join(" "),
      record: findings.length > 0 || hasNames || records.planes ? JSON.stringify(records) : "",
      correction: correctionInWords(run),
    },
  );
}

function* mdifChunks({ run, findings, states, controls, infos, count }: Selection): Generator<string> {
  const chosen = infos();
  const conditions = namesIn(chosen, "conditions");
  // A VAR holds until it is set again, so a condition that some states lack stands only in the comments.
  const shared = conditions.filter((name) =>
    chosen.every((state) => Number.isFinite(numberIn(state.conditions, name))),
  );
  const variablesOf = (state: StateInfo): Bias => ({
    ...Object.fromEntries(shared.map((name) => [name, numberIn(state.conditions, name)])),
    ...state.bias,
  });
  // Simulators look a block up by its variables, so no two blocks may have the same.
  const names = [...shared, ...controls];
  const numbered =
    names.length === 0 || new Set(chosen.map((state) => Object.values(variablesOf(state)).join())).size < count;
  let counter = "state";
  while ([...conditions, ...controls].some((name) => name.toLowerCase() === counter)) counter += "_";
  for (const state of states()) {
    const variables = { ...(numbered && { [counter]: state.index }), ...variablesOf(state) };
    yield writeMdifBlock(state.network, variables, stampComments(run, findings, state));
  }
}
