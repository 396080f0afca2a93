import { LIMITS } from "../../base/size-limits.js";
import type { Settling } from "../../findings/codes/files.js";
import { InputError } from "../../findings/errors.js";
import { about, type Finding, finding, sentenceOf } from "../../findings/finding.js";
import type { TextCode } from "../../findings/table.js";
import type { Network } from "../../rf/network.js";
import { type Circumstances, FINDING_RECORD, LONGEST_RECORD } from "./records.js";
import { LOST } from "./text.js";

/** What settles a file that is ambiguous. Each is the `import` flag of the same name. */
export interface ReadOptions {
  /** For a file that has none, or that contradicts its own: "MHz S DB R 50". */
  readonly optionLine?: string;
  /** What the pairs of values in a row are: ["S11", "S21"]. Any further values are left out. */
  readonly columns?: readonly string[];
  /** Keeps the whole rows of a file that was cut short, and the first of two rows at one frequency. */
  readonly salvage?: boolean;
  /** Takes zeros and −200 dB as data. */
  readonly keepFiller?: boolean;
}

export interface TextFile {
  readonly file: string;
  readonly text: string;
}

/** A file being read. */
export interface Source extends TextFile {
  readonly options: ReadOptions;
  warn(found: Finding): void;
}

/** One network of a file, with what the file says about it. */
export interface Reading extends Circumstances {
  readonly network: Network;
  /** The swept variables, in formats that have them. */
  readonly variables: Readonly<Record<string, number>>;
  /** The swept variables whose values are no numbers, such as `corner = hot`. */
  readonly words?: Readonly<Record<string, string>>;
  readonly comments: readonly string[];
  readonly label?: string;
  /** Set for our own CSV and JSON, whose variables are all controls. */
  readonly isExported?: true;
  /** Set for one of several stacked blocks. `comments` are then only those above this block. */
  readonly block?: { readonly index: number; readonly line: number };
}

/** A state's variables that are numbers, and those that are words. The words make its label. */
export function sortedVariables(
  all: readonly (readonly [string, number | string])[],
): Pick<Reading, "variables" | "words" | "label"> {
  const words = all.flatMap(([name, value]) => (typeof value === "string" ? [[name, value]] : []));
  return {
    variables: Object.fromEntries(all.flatMap(([name, value]) => (typeof value === "number" ? [[name, value]] : []))),
    words: Object.fromEntries(words),
    label: words.map(([name, value]) => `${name} = ${value}`).join(", "),
  };
}

type Named = Pick<TextFile, "file"> & Partial<TextFile>;

/** Throws a finding about a file. A `problem` in words has the given `code`. On a line that could not be decoded, that is the cause. */
export function refuse(
  { file, text = "" }: Named,
  line: number | null | undefined,
  problem: string | Finding,
  code: TextCode<"refuses"> = "damaged-file",
): never {
  const found = typeof problem === "string" ? finding(code, { text: problem }) : problem;
  const isUndecoded =
    line && code !== "too-large" && text.includes(LOST) && text.split(/\r\n?|\n/, line)[line - 1]?.includes(LOST);
  const cause = isUndecoded ? finding("not-utf8", { text: sentenceOf(found) }) : found;
  throw new InputError(about(line ? `${file}, line ${line}` : file, cause));
}

/** Refuses a sound file whose data are no single-ended, complex S-parameters. */
export function unsupported(source: Named, line: number | null, text: string): never {
  return refuse(source, line, text, "unsupported-data");
}

export function unknownFormat(file: string, text: string): never {
  return refuse({ file }, null, text, "unknown-format");
}

/** Warns of something that was left out of a file, or of how an irregular or unclear part of it was read. */
export function note(source: Source, code: "left-out" | "irregular-file" | "values-assumed", text: string): void {
  source.warn(finding(code, { text }));
}

/** Refuses a damaged file, or only warns if `--salvage` was given. `keeps` says what salvaging does. */
export function damaged(source: Source, line: number | null, text: string, keeps = "keep the whole rows"): void {
  if (!source.options.salvage)
    refuse(source, line, finding("needs-salvage", { text, keeps, options: { salvage: true } }));
  source.warn(finding("salvaged", { text, keeps }));
}

/** Refuses a file that does not say what its numbers are. `options` would, once the user has filled in their blanks. */
export function ambiguous(source: Source, line: number | null, text: string, options: Settling["options"]): never {
  return refuse(source, line, finding("ambiguous-file", { text, options }));
}

const MOST = { ...LIMITS, variables: 100, columns: 10_000 };
type Counted = "ports" | "frequencies" | "states" | "variables" | "columns";

export function checkLimit(source: Named, line: number | null, what: Counted, count: number): void {
  if (count > MOST[what])
    refuse(source, line, `more than the limit of ${MOST[what].toLocaleString("en")} ${what}.`, "too-large");
}

/** Refuses a file with too many states before any is parsed. Each match of `pattern` is a state, but for `spare` of them. */
export function checkStateCount(source: TextFile, pattern: RegExp, spare = 0): void {
  if (source.text.length < LIMITS.states) return;
  let count = -spare;
  for (const _ of source.text.matchAll(pattern)) checkLimit(source, null, "states", ++count);
}

/** Keeps a comment, up to a number and length that any real header stays under. */
export function keepComment(comments: string[], comment: string): void {
  const longest = comment.startsWith(FINDING_RECORD) ? LONGEST_RECORD : 1000;
  // A copy, since a mere slice would keep the text of the whole file in memory.
  if (comment !== "" && comments.length < 300) comments.push(Buffer.from(comment.slice(0, longest)).toString());
}
