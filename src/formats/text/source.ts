import { LIMITS } from "../../base/size-limits.js";
import { InputError } from "../../findings/errors.js";
import { about, type Finding, finding } from "../../findings/finding.js";
import type { TextCode } from "../../findings/table.js";
import type { Network } from "../../rf/network.js";

/** What settles a file that is ambiguous. Each is the `import` flag of the same name. */
export interface ReadOptions {
  /** For a file that has none: "MHz S DB R 50". */
  readonly optionLine?: string;
  /** What the pairs of values in a row are: ["S11", "S21"]. Any further values are left out. */
  readonly columns?: readonly string[];
  /** Keeps the whole rows of a file that was cut short, and the first of two rows at one frequency. */
  readonly salvage?: boolean;
  /** Takes zeros and −200 dB as data. */
  readonly keepFiller?: boolean;
}

/** A file being read. */
export interface Source {
  readonly file: string;
  /** The content after `narrowBytes`, so that every ASCII character is one byte. */
  readonly bytes: Uint8Array;
  readonly options: ReadOptions;
  warn(message: string): void;
}

/** One network of a file, with what the file says about it. */
export interface Reading {
  readonly network: Network;
  /** The swept variables, in formats that have them. */
  readonly variables: Readonly<Record<string, number>>;
  readonly comments: readonly string[];
  readonly label?: string;
  /** Set for one of several stacked blocks. `comments` are then only those above this block. */
  readonly block?: { readonly index: number; readonly line: number };
}

/** Starts the comment that holds, as JSON, how an exported run was corrected. */
export const CORRECTION_RECORD = "Correction record";

/** Throws a finding about a file. A `problem` in words has the given `code`. */
export function refuse(
  { file }: Pick<Source, "file">,
  line: number | null | undefined,
  problem: string | Finding,
  code: TextCode<"refuses"> = "damaged-file",
): never {
  const found = typeof problem === "string" ? finding(code, { text: problem }) : problem;
  throw new InputError(about(line ? `${file}, line ${line}` : file, found));
}

/** Refuses a damaged file, or only warns if `--salvage` was given. `remedy` says what salvaging does. */
export function damaged(source: Source, line: number | null, problem: string, remedy: string): void {
  if (!source.options.salvage) refuse(source, line, `${problem}. Import it with --salvage to ${remedy}.`);
  source.warn(`${problem}; salvaged to ${remedy}.`);
}

export function checkLimit(
  source: Pick<Source, "file">,
  line: number | null,
  what: "ports" | "frequencies" | "states",
  count: number,
): void {
  if (count > LIMITS[what])
    refuse(source, line, `more than the limit of ${LIMITS[what].toLocaleString("en")} ${what}.`);
}

/** Keeps a comment, up to a number and length that any real header stays under. */
export function keepComment(comments: string[], comment: string): void {
  if (comment !== "" && comments.length < 300) comments.push(comment.slice(0, 1000));
}
