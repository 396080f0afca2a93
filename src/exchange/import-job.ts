import { posix } from "node:path";
import type { Board } from "../board/board.js";
import { about, type Finding, listed, worded } from "../findings/finding.js";
import type { Place } from "../findings/kind.js";
import type { Code } from "../findings/table.js";
import { detectFormat } from "../formats/detect.js";
import { readNetworks, WRITTEN_ONLY } from "../formats/read.js";
import { type ReadOptions, refuse, unknownFormat, unsupported } from "../formats/text/source.js";
import { decodeText } from "../formats/text/text.js";
import { isZip, zipEntries } from "../formats/zip/read.js";
import type { PortFixture } from "../records/network.js";
import type { Store } from "../records/store.js";
import { ARCHIVE_INDEX } from "./archive-layout.js";
import type { mergeArchive } from "./archive-merge.js";
import { BiasFinder, type BiasOptions } from "./bias/find.js";
import { entryMatcher, type ManifestEntry, parseManifest } from "./bias/manifest.js";
import { deembedder } from "./fixtures.js";
import { boardFileFor } from "./found-board.js";
import { Gatherer } from "./gather.js";
import { type Group, groupOn } from "./group.js";
import { type Labels, relabel, trimmed } from "./labels.js";
import { parameterSets, readParameterSet } from "./one-parameter-files.js";
import { Report } from "./report.js";
import { reviewedGroups } from "./review.js";
import { memorySpool, type Spool } from "./spool.js";
import { standardsAmong } from "./standards.js";
import { carriedIn, describeGroup, type ImportedRun, type Storing, storeGroups } from "./store-groups.js";

export interface ImportFile {
  /** With "/" between folders. */
  readonly name: string;
  /** Found in a folder, not asked for by name: skipped if it is no measurement. */
  readonly incidental?: boolean;
  /** Given as a manifest: nothing is imported if it is not a sound one. */
  readonly manifest?: boolean;
  /** The bytes need only last until the next file is read. */
  read(): Uint8Array;
}

export interface ImportOptions extends BiasOptions, ReadOptions, Labels {
  /** What to remove from every trace, by port. The traces as the files have them are kept too. */
  readonly fixtures?: readonly PortFixture[];
  /** Where the result is read; the terminal by default. */
  readonly place?: Place;
  /** Reads and groups everything, and stores nothing. */
  readonly dryRun?: boolean;
  /** Where traces wait to be stored; in memory by default. */
  readonly spool?: Spool;
  /** Finds a file that a manifest lists and that was not given. */
  readonly find?: (path: string) => ImportFile | undefined;
  /** Is given a board file with the controls that were found, and returns that board. The sweeps are stored on it. */
  readonly adoptBoard?: (text: string) => Board;
}

export interface ImportResult {
  /** New runs, and those that already held the same measurements. */
  readonly runs: number[];
  /** A `reason` names the file, the line where there is one, and the cause. */
  readonly refused: { file: string; reason: string; code: Code }[];
  /** Files in folders that are no measurements, and the standards and references that lie beside a sweep. */
  readonly skipped: string[];
  readonly warnings: string[];
  /** The warnings, and then the refusals. A cause that several files share is one finding. */
  readonly findings: Finding[];
  readonly groups: ImportedRun[];
}

const MEASUREMENT = /\.(?:[syzhg]\d+p|snp|mdi?f|citi?|cti|zip|tunebench)$/i;
const NEVER_MEASUREMENT =
  /\.(?:png|jpe?g|bmp|gif|svg|pdf|docx?|xlsx?|pptx?|od[tsp]|html?|md|py|m|mat|np[yz]|ya?ml|exe|db(?:-\w+)?)$/i;

/** An import whose files are read, and whose runs are not stored yet. */
interface Job {
  readonly store: Store;
  readonly options: ImportOptions & { readonly spool: Spool };
  readonly finder: BiasFinder;
  readonly gatherer: Gatherer;
  /** The files that may be measurements. */
  readonly names: string[];
  readonly report: Report;
  readonly merge: Merge | undefined;
  readonly merged: ImportedRun[];
}

// `importFiles` in two steps. `merge` and `correctionIn` need zod, so the command passes them in only where needed.
type Merge = typeof mergeArchive;
type Read = Job & { readonly groups: readonly Group[] };

export function readImport(store: Store, files: readonly ImportFile[], given: ImportOptions, merge?: Merge): Read {
  const options = { spool: memorySpool(), ...given, ...trimmed(given) };
  const names: string[] = [];
  const finder = new BiasFinder(options, names);
  const gatherer = new Gatherer(finder, options.board, options.spool, deembedder(options.fixtures));
  const job: Job = { store, options, report: new Report(), finder, gatherer, names, merge, merged: [] };
  readAll(job, files, false);
  return { ...job, groups: reviewedGroups(job) };
}

export function storeImport(job: Read, correctionIn?: Storing["correctionIn"]): ImportResult {
  const { store, options, report } = job;
  let { groups } = job;
  if (options.adoptBoard && (groups.length > 0 || report.refused.length === 0)) {
    const { text, sweeps } = boardFileFor(groups);
    const board = options.adoptBoard(text);
    groups = groups.map((group) => (sweeps.includes(group) ? groupOn(group, board) : group));
  }
  const imported = options.dryRun
    ? groups.map((group) => describeGroup(store, group))
    : storeGroups(store, groups, { ...options, report, correctionIn });
  const all = [...job.merged, ...imported];
  const runs = [...new Set(all.flatMap(({ run }) => run ?? []))];
  const relabelled = options.dryRun ? [] : runs.flatMap((run) => relabel(store, run, options));
  const carried = groups.flatMap((group) => carriedIn(group, { correctionIn }).map((each) => about(group.title, each)));
  const { findings, warnings } = listed([...carried, ...report.warnings(), ...relabelled], options.place);
  const refusals = report.refusals().map((found) => worded(found, options.place));
  const refused = report.refused.map(({ file, found }) => ({
    file,
    reason: worded(found, options.place).message,
    code: found.code,
  }));
  return { runs, refused, skipped: report.skipped, warnings, findings: [...findings, ...refusals], groups: all };
}

function readAll(job: Job, given: readonly ImportFile[], zipped: boolean): void {
  const { options, report, finder, gatherer } = job;
  const files = new Map<string, ImportFile>();
  for (const file of given) if (!(file.incidental && isClutter(file.name))) files.set(file.name, file);
  const { entries, unreadable } = takeManifests(job, files, zipped);
  const names = [...files.keys()].filter((name) => !NEVER_MEASUREMENT.test(name));
  for (const name of names) job.names.push(name);
  const sets = parameterSets(options.columns ? [] : files.values());

  const readOne = (file: ImportFile, warn: (found: Finding) => void, besideSweep: boolean): void => {
    const { name } = file;
    const entry = entries.get(name);
    const optional = file.incidental && !entry && !MEASUREMENT.test(name);
    if (optional && NEVER_MEASUREMENT.test(name)) return void report.skipped.push(name);
    const bytes = file.read();
    const explained = optional && options.optionLine !== undefined && isBareTable(bytes);
    if (optional && !explained && !isMeasurement(bytes, name)) return void report.skipped.push(name);
    if (isZip(bytes)) return void readZip(job, name, bytes, zipped, warn);
    if (besideSweep) return void report.setAside(name);
    const manifest = unreadable.find((each) => posix.dirname(each) === posix.dirname(name));
    if (manifest) refuse({ file: name }, null, `its bias is unknown until ${manifest} is mended.`);
    const set = sets.get(file);
    if (!set) gatherer.add({ file: name, entry, warn }, readNetworks(bytes, name, { ...options, warn }));
    else if (set[0] === file) {
      const joined = set.slice(1).map((each) => each.name);
      gatherer.add({ file: name, joined, entry, warn }, readParameterSet(set, options, warn));
    }
  };

  // Standards are read last, when it is known whether their folder holds a sweep.
  const standards = standardsAmong(names, (name) => finder.inName(name).voltages.length > 0);
  const last: ImportFile[] = [];
  for (const file of files.values()) {
    const { name } = file;
    if (!entries.has(name) && standards.has(name)) last.push(file);
    else report.attempt(name, (warn) => readOne(file, warn, false));
  }
  const beside = last.map(({ name }) => {
    const folder = posix.dirname(name);
    return gatherer.hasSweepIn(folder) || gatherer.hasSweepIn(posix.dirname(folder));
  });
  for (const [at, file] of last.entries()) report.attempt(file.name, (warn) => readOne(file, warn, beside[at]));
}

function readZip(job: Job, file: string, bytes: Uint8Array, nested: boolean, warn: (found: Finding) => void): void {
  if (nested) unknownFormat(file, "it is a zip archive inside another. Unzip the outer one, and import the folder.");
  const entries = zipEntries(bytes, file);
  if (entries.some(({ path }) => path === "[Content_Types].xml" || path === "mimetype")) {
    unknownFormat(file, "it is a spreadsheet or a document. Save the data as CSV.");
  }
  if (entries.some(({ path }) => path === ARCHIVE_INDEX)) {
    if (job.options.fixtures?.length)
      unsupported({ file }, null, "an archive's runs keep their own fixtures, so import it without any.");
    if (!job.merge) unknownFormat(file, "it is a run archive. Rename it to end in .tunebench.");
    job.merged.push(...job.merge({ store: job.store, file, warn }, entries, job.options.dryRun));
    return;
  }
  if (entries.some(({ path }) => path.endsWith(".npy"))) {
    unknownFormat(file, `NumPy's ${WRITTEN_ONLY}`);
  }
  if (entries.length === 0) unknownFormat(file, "the zip archive is empty.");
  const files = entries.map(({ path, read }) => ({ name: `${file}${posix.join("/", path)}`, incidental: true, read }));
  if (new Set(files.map(({ name }) => name)).size < files.length)
    refuse({ file }, null, "it holds two files of one name.");
  readAll(job, files, true);
}

type Manifests = { entries: Map<string, ManifestEntry>; unreadable: string[] };

/** Takes the manifests out of `files`, and adds the files that they list. */
function takeManifests({ report, options }: Job, files: Map<string, ImportFile>, zipped: boolean): Manifests {
  const manifests: ManifestEntry[][] = [];
  const unreadable: string[] = [];
  const parse = (bytes: Uint8Array, name: string): ManifestEntry[] | null =>
    parseManifest(bytes, name, [...(options.board?.controls ?? []), ...Object.keys(options.rename ?? {})]) ?? null;
  for (const file of files.values()) {
    const { name, manifest } = file;
    if (manifest) {
      const problem = "a manifest needs a header such as file,U_DC1,U_DC2.";
      manifests.push(parse(file.read(), name) ?? refuse({ file: name }, null, problem));
      files.delete(name);
    }
    if (manifest || !/\.(?:csv|tsv|txt)$/i.test(name)) continue;
    const bytes = report.attempt(name, () => file.read());
    const rows = bytes && !isMeasurement(bytes, name) ? report.attempt(name, () => parse(bytes, name)) : null;
    if (rows === undefined) unreadable.push(name);
    if (rows) manifests.push(rows);
    if (!bytes || rows !== null) files.delete(name);
  }
  const entries = new Map<string, ManifestEntry>();
  const match = entryMatcher(manifests.length > 0 ? [...files.keys()] : []);
  for (const entry of manifests.flat()) {
    const { path, manifest, line } = entry;
    report.attempt(path, () => {
      const file = files.get(path) ?? (zipped ? undefined : options.find?.(path)) ?? files.get(match(entry) ?? "");
      if (!file) refuse({ file: manifest }, line, `${path} is listed, but is not there.`, "cannot-read");
      if (entries.has(file.name)) refuse({ file: manifest }, line, `${file.name} is listed twice.`);
      files.set(file.name, file);
      entries.set(file.name, entry);
    });
  }
  return { entries, unreadable };
}

function isMeasurement(bytes: Uint8Array, file: string): boolean {
  if (isZip(bytes)) return zipEntries(bytes, file).some(({ path }) => path === ARCHIVE_INDEX);
  const text = decodeText(bytes.subarray(0, 2 ** 19));
  const format = detectFormat({ file, text });
  if (format === "json") return /"(?:frequencies|z0)"/.test(text);
  return format !== undefined && format !== "binary";
}

/** Rows of numbers with nothing above them, which only `--option-line` makes a measurement. */
function isBareTable(bytes: Uint8Array): boolean {
  return /^\s*(?:[+-]?\.?\d[\d.e+-]*[\s,;]+){3}/i.test(decodeText(bytes.subarray(0, 400)));
}

/** Whether a file is one of the hidden ones that operating systems and office programs leave in folders. */
function isClutter(name: string): boolean {
  return /(?:^|\/)(?:\.(?!\d)[^/]*|Thumbs\.db|desktop\.ini|~\$[^/]*)$|(?:^|\/)__MACOSX\//i.test(name);
}
