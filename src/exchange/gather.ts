import { hash } from "node:crypto";
import { posix } from "node:path";
import type { Bias } from "../base/bias.js";
import type { Board } from "../board/board.js";
import { type Finding, finding } from "../findings/finding.js";
import { statesValue } from "../formats/text/blocks.js";
import type { Measure } from "../formats/text/measures.js";
import type { Circumstances } from "../formats/text/records.js";
import { type Reading, refuse } from "../formats/text/source.js";
import { LOST, plainCharacters } from "../formats/text/text.js";
import { hasAntennaOn } from "../model/fitted.js";
import type { Layout } from "../records/records.js";
import { measuredParameters, type Network, sameFrequencies } from "../rf/network.js";
import { largestMagnitude } from "../rf/passivity.js";
import type { BiasFinder } from "./bias/find.js";
import type { ManifestEntry } from "./bias/manifest.js";
import { isFindingRecord } from "./carried.js";
import { dateIn } from "./dates.js";
import { morePrecise, sameButForRounding } from "./rounded-frequencies.js";
import { settingsIn } from "./settings.js";
import type { Spool } from "./spool.js";
import { readStamp, type Stamp } from "./stamp.js";

/** States with the same origin, frequencies, ports and voltage names. `groupsOf` makes one or more runs of them. */
export interface Family {
  layout: Layout;
  readonly onBoard: boolean;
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
}

/** A file whose networks are being added. */
interface Origin {
  readonly file: string;
  readonly joined?: readonly string[];
  readonly entry: ManifestEntry | undefined;
  warn(found: Finding): void;
}

interface Described {
  readonly sweep: string;
  readonly stacked: boolean;
  readonly settings: PendingState["remarks"];
  readonly shared: Omit<Family, "states" | "records">;
  readonly state: PendingState;
}

/** Takes the networks of one file at a time, and sorts them into families. */
export class Gatherer {
  private readonly byKey = new Map<string, Family[]>();
  private readonly layouts = new Map<string, Layout[]>();
  private readonly sweptFolders = new Set<string>();

  constructor(
    private readonly finder: BiasFinder,
    private readonly board: Board | undefined,
    private readonly spool: Spool,
  ) {}

  families(): Family[] {
    return [...this.byKey.values()].flat();
  }

  /** Whether this folder holds a sweep of a file per state, or any sweep of the board. */
  hasSweepIn(folder: string): boolean {
    return this.sweptFolders.has(folder);
  }

  /** Adds all of a file's states, or throws and adds none. */
  add(origin: Origin, readings: Iterable<Reading>): void {
    const found: Described[] = [];
    // Each network waits for the next, which shows whether the file holds several.
    let waiting: Reading | undefined;
    for (const reading of readings) {
      if (waiting) found.push(this.describe(origin, waiting, true, found.at(-1)));
      waiting = reading;
    }
    if (waiting) found.push(this.describe(origin, waiting, found.length > 0, found.at(-1)));
    const several = found.length > 1;
    const labels = several ? blockLabels(found) : [];
    for (const [index, { sweep, shared, state }] of found.entries()) {
      const { z0, parameters } = shared.layout;
      const names = Object.keys(state.bias);
      const key = [several ? origin.file : sweep, z0, parameters, names.toSorted()].join("\n");
      const family = this.familyOf(key, { ...shared, ordered: shared.ordered || several }, origin);
      for (const comment of shared.comments) if (isFindingRecord(comment)) family.records.add(comment);
      const label = state.label || (labels[index] ?? "");
      if ([origin.file, label, ...names].join().includes(LOST)) origin.warn(finding("lost-characters", {}));
      family.states.push(several ? { ...state, order: index, label } : state);
      const isSweep = names.length > 0 && family.states.length > 1 && (!several || family.onBoard);
      if (isSweep) this.sweptFolders.add(posix.dirname(origin.file));
    }
  }

  private familyOf(key: string, shared: Described["shared"], { warn }: Origin): Family {
    const alike = this.byKey.get(key) ?? [];
    this.byKey.set(key, alike);
    const { frequencies } = shared.layout;
    const same = alike.find(({ layout }) => layout.frequencies === frequencies);
    if (same) return same;
    const rounded = alike.find(({ layout }) => sameButForRounding(layout.frequencies, frequencies));
    if (rounded) {
      rounded.layout = { ...rounded.layout, frequencies: morePrecise(rounded.layout.frequencies, frequencies) };
      return rounded;
    }
    if (alike.length > 0) warn(finding("other-frequencies", { file: alike[0].states[0].file }));
    alike.push({ ...shared, states: [], records: new Set() });
    return alike[alike.length - 1];
  }

  private describe(
    { file, joined, entry, warn }: Origin,
    reading: Reading,
    several: boolean,
    earlier?: Described,
  ): Described {
    const { network, comments } = reading;
    const { board } = this;
    const stamp = readStamp(comments);
    // In stacked blocks a remark holds until it is made again.
    const settings = { ...earlier?.settings, ...settingsIn(comments) };
    const { statedAs, stem, ...found } = this.finder.find({
      file,
      reading,
      several,
      stamp,
      entry,
      remarks: settings,
      warn,
    });
    const { conditions, readings, units } = stamp ?? reading;
    const names = Object.keys(found.bias);
    const onBoard = board !== undefined && names.length === board.controls.length;
    const ports = network.z0.length;
    if (onBoard && ports !== board.ports.length && !hasAntennaOn(board, ports)) {
      const problem = `it has ${ports} ports, and board ${board.name} has ${board.ports.length}.`;
      refuse({ file }, null, problem, "not-of-board");
    }
    if (!board && stamp?.board) warn(finding("board-not-given", { board: stamp.board }));
    const sweep = withoutMeasures(stem ?? `${posix.dirname(file)}/`, found).replace(/(?<=^|\/)[^/]*$/, (name) =>
      name.replace(/\d+/g, "#").toLowerCase(),
    );
    const alone = names.length === 0 && !stamp;
    const layout = this.layoutOf(network);
    const isOurs = stamp !== undefined || reading.isExported === true;
    return {
      sweep: alone ? file : (entry?.manifest ?? (stamp ? `${posix.dirname(file)}\n${stamp.uuid}` : sweep)),
      stacked: reading.block !== undefined,
      settings,
      shared: {
        layout,
        onBoard,
        comments,
        statedAs,
        stamp,
        isOurs,
        ordered: stamp !== undefined,
        listed: entry !== undefined,
      },
      state: {
        file,
        joined,
        ...found,
        ...{ conditions, readings, units },
        label: entry?.label || stamp?.label || reading.label || "",
        at: stamp ? stamp.at : (dateIn(comments) ?? earlier?.state.at),
        order: stamp?.index ?? 0,
        largest: largestMagnitude(network),
        digest: hash("sha256", network.s, "binary").slice(0, 16),
        ticket: this.spool.put(network.s),
      },
    };
  }

  /** One object for all files with the same ports, parameters and frequencies. */
  private layoutOf(network: Network): Layout {
    const { frequencies, z0 } = network;
    const parameters = measuredParameters(network);
    const key = [frequencies.length, Math.fround(frequencies[0]), z0, parameters].join(" ");
    const alike = this.layouts.get(key) ?? [];
    this.layouts.set(key, alike);
    const known = alike.find((layout) => sameFrequencies(layout.frequencies, frequencies));
    return known ?? alike[alike.push({ frequencies, z0, parameters }) - 1];
  }
}

/** A path in which the temperature and the power are a `*`, as each voltage is in a stem. */
export function withoutMeasures(path: string, { written }: Pick<PendingState, "written">): string {
  return written.reduce((rest, text) => rest.replaceAll(text, "*"), written.length > 0 ? plainCharacters(path) : path);
}

/** Where the bias does not tell a file's blocks apart, the comments that differ between them do: "Cj = 1 pF". */
function blockLabels(found: readonly Described[]): string[] {
  const distinct =
    new Set(found.map(({ state }) => JSON.stringify([state.bias, state.measures]))).size === found.length;
  const isTelling = (comment: string, at: number): boolean =>
    statesValue(comment) && !found[at === 0 ? 1 : at - 1].shared.comments.includes(comment);
  return found.map(({ shared: { comments, stamp }, stacked }, at) =>
    distinct || stamp || !stacked ? "" : (comments.findLast((comment) => isTelling(comment, at)) ?? ""),
  );
}
