import { createHash } from "node:crypto";
import { posix } from "node:path";
import { readNetworks } from "../formats/read.js";
import { type Reading, type ReadOptions, refuse } from "../formats/source.js";
import type { Bias } from "../model/board.js";
import { hasAntennaOn } from "../model/fitted.js";
import { measuredParameters, type Network, sameFrequencies } from "../rf/network.js";
import type { Layout } from "../run/records.js";
import { dateIn } from "./dates.js";
import { type BiasOptions, biasFinder } from "./file-bias.js";
import type { ManifestEntry } from "./manifest.js";
import type { Spool } from "./spool.js";
import { readStamp } from "./stamp.js";

/** What the states that could be one run share. */
export interface Family {
  readonly layout: Layout;
  readonly onBoard: boolean;
  /** Of its first file. */
  readonly comments: readonly string[];
  /** Whether its states have an order of their own, as those of one MDIF file or one exported run do. */
  readonly ordered: boolean;
  /** Whether a manifest has put its files together. */
  readonly listed: boolean;
  /** Why its files have no bias, where their names are ambiguous. */
  readonly doubt: string | undefined;
  readonly states: PendingState[];
}

/** A state that has been read, with its trace in the spool. */
export interface PendingState {
  readonly file: string;
  readonly bias: Bias;
  readonly label: string;
  readonly at: string | undefined;
  readonly order: number;
  readonly digest: string;
  readonly ticket: number;
}

/** Reads files one at a time, and sorts their states into families. */
export class Gatherer {
  readonly families = new Map<string, Family>();
  private readonly layouts = new Map<string, { id: number; layout: Layout }[]>();
  private readonly findBias: ReturnType<typeof biasFinder>;
  private readonly options: BiasOptions & ReadOptions;
  private readonly spool: Spool;

  constructor(options: BiasOptions & ReadOptions, spool: Spool) {
    this.options = options;
    this.spool = spool;
    this.findBias = biasFinder(options);
  }

  /** Adds all of the file's states, or throws and adds none. */
  add(file: string, bytes: Uint8Array, entry: ManifestEntry | undefined, warn: (message: string) => void): void {
    const found: ReturnType<Gatherer["describe"]>[] = [];
    for (const reading of readNetworks(bytes, file, { ...this.options, warn })) {
      found.push(this.describe(file, reading, entry, warn, found.at(-1)?.state.at));
    }
    for (const [index, { origin, kind, shared, state }] of found.entries()) {
      const several = found.length > 1;
      const key = `${several ? file : origin}\n${kind}`;
      const family = this.families.get(key) ?? { ...shared, ordered: shared.ordered || several, states: [] };
      family.states.push(several ? { ...state, order: index } : state);
      this.families.set(key, family);
    }
  }

  private describe(
    file: string,
    reading: Reading,
    entry: ManifestEntry | undefined,
    warn: (message: string) => void,
    earlierDate: string | undefined,
  ): { origin: string; kind: string; shared: Omit<Family, "states">; state: PendingState } {
    const { network, comments } = reading;
    const { board } = this.options;
    const stamp = readStamp(comments);
    const { bias, others, stem, doubt } = this.findBias({ file, reading, stamp, entry, warn });
    const names = Object.keys(bias);
    const onBoard = board !== undefined && names.length === board.controls.length;
    const ports = network.z0.length;
    if (onBoard && ports !== board.ports.length && !hasAntennaOn(board, ports)) {
      refuse({ file }, null, `it has ${ports} ports, and board ${board.name} has ${board.ports.length}.`);
    }
    if (board && !onBoard) warn("no bias was found, so it is stored without the board. See --pattern and --bias.");
    if (!board && stamp?.board) warn(`it was measured on board ${stamp.board}; give --board to compare or fit it.`);
    const { id, layout } = this.layoutOf(network);
    const sweep =
      stem?.replace(/(?<=^|\/)[^/]*$/, (name) => name.replace(/\d+/g, "#").toLowerCase()) ?? posix.dirname(file);
    const alone = names.length === 0 && !doubt && !stamp;
    return {
      origin: alone ? file : (entry?.manifest ?? (stamp ? `${posix.dirname(file)}\n${stamp.uuid}` : sweep)),
      kind: `${id}\n${names.toSorted().join()}`,
      shared: { layout, onBoard, comments, doubt, ordered: stamp !== undefined, listed: entry !== undefined },
      state: {
        file,
        bias,
        label: entry?.label || stamp?.label || [others, reading.label].filter(Boolean).join(", "),
        at: stamp?.at ?? dateIn(comments) ?? earlierDate,
        order: stamp?.index ?? 0,
        digest: createHash("sha256").update(network.s).digest().toString("latin1", 0, 16),
        ticket: this.spool.put(network.s),
      },
    };
  }

  /** One object for all files with the same ports, parameters and frequencies. */
  private layoutOf(network: Network): { id: string; layout: Layout } {
    const { frequencies, z0 } = network;
    const parameters = measuredParameters(network);
    const key = [frequencies.length, Math.fround(frequencies[0]), z0, parameters].join(" ");
    const alike = this.layouts.get(key) ?? [];
    this.layouts.set(key, alike);
    let found = alike.find(({ layout }) => sameFrequencies(layout.frequencies, frequencies));
    if (!found) {
      found = { id: alike.length, layout: { frequencies, z0, parameters } };
      alike.push(found);
    }
    return { id: `${key} ${found.id}`, layout: found.layout };
  }
}
