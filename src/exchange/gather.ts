import { hash } from "node:crypto";
import { posix } from "node:path";
import type { Board } from "../board/board.js";
import { type Finding, finding } from "../findings/finding.js";
import { statesValue } from "../formats/text/blocks.js";
import { type Reading, refuse } from "../formats/text/source.js";
import { LOST } from "../formats/text/text.js";
import { hasAntennaOn } from "../model/fitted.js";
import type { Layout } from "../records/records.js";
import { measuredParameters, type Network, sameFrequencies } from "../rf/network.js";
import { largestMagnitude } from "../rf/passivity.js";
import type { BiasFinder } from "./bias/find.js";
import type { ManifestEntry } from "./bias/manifest.js";
import { isFindingRecord } from "./carried.js";
import { dateIn } from "./dates.js";
import { type Family, type PendingState, withoutMeasures } from "./family.js";
import type { deembedder } from "./fixtures.js";
import { morePrecise, sameButForRounding } from "./rounded-frequencies.js";
import { settingsIn } from "./settings.js";
import type { Spool } from "./spool.js";
import { readStamp } from "./stamp.js";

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
    private readonly deembed: ReturnType<typeof deembedder>,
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
    const { comments } = reading;
    const { board } = this;
    const stamp = readStamp(comments);
    // In stacked blocks a remark holds until it is made again.
    const settings = { ...earlier?.settings, ...settingsIn(comments) };
    const { bias, variables, remarks, measures, written, statedAs, bare, stem } = this.finder.find({
      file,
      reading,
      several,
      stamp,
      entry,
      remarks: settings,
      warn,
    });
    const { conditions, readings, units } = stamp ?? reading;
    const names = Object.keys(bias);
    const onBoard = board !== undefined && names.length === board.controls.length;
    const ports = reading.network.z0.length;
    if (onBoard && ports !== board.ports.length && !hasAntennaOn(board, ports)) {
      const problem = `it has ${ports} ports, and board ${board.name} has ${board.ports.length}.`;
      refuse({ file }, null, problem, "not-of-board");
    }
    if (!board && stamp?.board) warn(finding("board-not-given", { board: stamp.board }));
    const sweep = withoutMeasures(stem ?? `${posix.dirname(file)}/`, { written }).replace(/(?<=^|\/)[^/]*$/, (name) =>
      name.replace(/\d+/g, "#").toLowerCase(),
    );
    const alone = names.length === 0 && !stamp;
    const { network, raw, fixtures } = this.deembed(file, reading, warn);
    const layout = this.layoutOf(network);
    const isOurs = stamp !== undefined || reading.isExported === true;
    return {
      sweep: alone ? file : (entry?.manifest ?? (stamp ? `${posix.dirname(file)}\n${stamp.uuid}` : sweep)),
      stacked: reading.block !== undefined,
      settings,
      shared: {
        layout,
        onBoard,
        fixtures,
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
        bias,
        variables,
        conditions,
        readings,
        units,
        measures,
        written,
        remarks,
        bare,
        label: entry?.label || stamp?.label || reading.label || "",
        at: stamp ? stamp.at : (dateIn(comments) ?? earlier?.state.at),
        order: stamp?.index ?? 0,
        largest: largestMagnitude(network),
        digest: hash("sha256", reading.network.s, "binary").slice(0, 16),
        ticket: this.spool.put(network.s),
        rawTicket: raw && this.spool.put(raw.s),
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
