import type { Bias } from "../base/bias.js";
import type { Measure } from "../formats/text/measures.js";
import type { Circumstances } from "../formats/text/records.js";
import { plainCharacters } from "../formats/text/text.js";
import type { PortFixture } from "../records/network.js";
import type { Layout } from "../records/records.js";
import type { Stamp } from "./stamp.js";

/** States with the same origin, frequencies, ports and voltage names. `groupsOf` makes one or more runs of them. */
export interface Family {
  layout: Layout;
  readonly onBoard: boolean;
  /** What was removed from its traces. */
  readonly fixtures: readonly PortFixture[];
  /** The comments of its first file. */
  readonly comments: readonly string[];
  /** What that file calls each voltage of the bias. */
  readonly statedAs: readonly string[];
  /** Set if we exported its first file. */
  readonly stamp: Stamp | undefined;
  /** Whether it is one of our exports, also in a format that has no stamp. */
  readonly isOurs: boolean;
  /** Whether its states have an order of their own, as those of one MDIF file or one exported run do. */
  readonly ordered: boolean;
  /** Whether a manifest has put its files together. */
  readonly listed: boolean;
  readonly states: PendingState[];
  /** The records of findings that any of its files carries, if we exported them. */
  readonly records: Set<string>;
}

/** A state that has been read, with its trace in the spool. */
export interface PendingState extends Circumstances {
  readonly file: string;
  /** The other files that hold some of its parameters. */
  readonly joined: readonly string[] | undefined;
  readonly bias: Bias;
  /** What the file declares as swept, and is no control. Without a board it is in `bias` too. */
  readonly variables: Bias;
  /** Its temperature and power as the file states them. Only the whole sweep shows whether they were set or read. */
  readonly measures: readonly Measure[];
  /** Their texts in the path. */
  readonly written: readonly string[];
  /** What else its comments or its manifest say of it. */
  readonly remarks: Readonly<Record<string, string>>;
  /** The key in `bias` of a voltage in the file's name that may only repeat one inside the file. */
  readonly bare?: string;
  readonly label: string;
  readonly at: string | undefined;
  readonly order: number;
  /** Its largest |S|. */
  readonly largest: number;
  readonly digest: string;
  readonly ticket: number;
  /** For the trace as the file has it, where fixtures were removed. */
  readonly rawTicket: number | undefined;
}

/** A path in which the temperature and the power are a `*`, as each voltage is in a stem. */
export function withoutMeasures(path: string, { written }: Pick<PendingState, "written">): string {
  return written.reduce((rest, text) => rest.replaceAll(text, "*"), written.length > 0 ? plainCharacters(path) : path);
}
