import type { Bias } from "../../base/bias.js";
import { linear } from "../../base/spacing.js";
import type { BenchDescription } from "../../bench/bench.js";
import { hasNetlist, zeroBias } from "../../board/board.js";
import { controlRanges, isLegal } from "../../board/limits.js";
import { roundBias } from "../../board/scale.js";
import { type Finding, finding } from "../../findings/finding.js";
import { spread } from "../../model/fit-data.js";
import type { State } from "../../records/records.js";
import { type Network, selectPoints } from "../../rf/network.js";
import { changeBetween, leastVisible } from "../../rf/trace-change.js";
import { meanPower, NO_TRANSMISSION, noBoard } from "../../tuning/connection/no-board.js";
import { expectedResponse, type Response } from "../expected-response.js";
import { TOLERANCE } from "./tolerance.js";

// The board file says only which moves are large enough to judge by. A control is dead if moving it alone changes the
// trace no more than standing still does, so a board that merely differs from its netlist is never stopped.

/** A change below this share of the expected one, in power, is looked into. */
const SUSPECT_SHARE = 0.03;
/** A move must change the trace this many times more than standing still does, in power. */
const ABOVE_STANDING = 4;
/** The expected change is computed at so many frequencies, and a probe is chosen among so many values of its control. */
const [POINTS, CANDIDATES] = [16, 9];
/** A built board resonates elsewhere than its netlist, so a change is only expected if it is there at each of these shifts. */
const SHIFTS = [1, 0.8, 1.25];

export type Measured = Pick<State, "set" | "network">;

/** A control is "faint" if it did nothing, on a bench too restless to show even the suspect share of a suspect change. */
type Outcome = "works" | "lags" | "dead" | "faint";

export interface FollowingSetting {
  readonly description: BenchDescription;
  readonly scales: BenchDescription["scales"];
  /** Moves and sweeps once, without storing a state. */
  probe(bias: Bias): Promise<Network>;
  /** Waits until a slow bias filter would have shown. */
  wait(): Promise<void>;
  /** The variance of one measured value, as far as it is known. */
  noise(): number;
}

/** Checks that the traces of one connection follow the controls that moved. */
export class Following {
  private readonly setting: FollowingSetting;
  /** For each of the shifts. */
  private readonly expected: Response[];
  private readonly points: number[];
  /** The range of each control so far, from its rest. Probes stay within it. */
  private readonly ranges: Map<string, readonly [least: number, most: number]>;
  /** The state with which later ones are compared, until one is far enough from it to tell. */
  private anchor: Measured;
  /** The control that the latest state has shown to work, by differing from the anchor in that alone. */
  private proved: string | undefined;
  /** The controls that wait for the end of the run, when more states are within reach. */
  private readonly faint = new Set<string>();
  /** Lowered for a board that has turned out to respond, but less than expected. */
  private share = SUSPECT_SHARE;

  constructor(setting: FollowingSetting, first: Measured) {
    const { frequencies, z0 } = first.network;
    this.setting = setting;
    this.points = spread(frequencies.length, POINTS);
    const few = selectPoints(first.network, this.points).frequencies;
    this.expected = SHIFTS.map((shift) =>
      expectedResponse(
        setting.description,
        few.map((hz) => hz * shift),
        z0.length,
      ),
    );
    this.ranges = new Map(Object.entries(zeroBias(setting.description.board)).map(([name, at]) => [name, [at, at]]));
    this.anchor = first;
    this.note(first);
  }

  /** Takes in a state without judging it, as when it is replayed. */
  note({ set }: Measured): void {
    for (const [name, [least, most]] of this.ranges) {
      this.ranges.set(name, [Math.min(least, set[name]), Math.max(most, set[name])]);
    }
    this.proved = undefined;
  }

  /** Judges a new state by the move that led to it. That takes further sweeps only where the trace has hardly changed. */
  async follow(state: Measured): Promise<Finding | undefined> {
    this.note(state);
    const { anchor } = this;
    const share = this.shareSeen(anchor, state);
    if (share === undefined) return undefined;
    this.anchor = state;
    const moved = [...this.ranges.keys()].filter((name) => anchor.set[name] !== state.set[name]);
    if (share > this.share) {
      if (moved.length === 1) [this.proved] = moved;
      return this.openPath([anchor, state]);
    }
    const outcomes = await this.tryAlone(
      moved.filter((name) => this.hasHadItsChance(name) && !this.faint.has(name)),
      state,
    );
    if ([...outcomes.values()].includes("works")) this.share = Math.min(this.share, SUSPECT_SHARE * share);
    for (const [control, outcome] of outcomes) if (outcome === "faint") this.faint.add(control);
    return this.diagnosis(outcomes, state);
  }

  /** Moves each control alone from a state that has just been swept. That finds a lead which no single move has tried, or none lately. */
  async tryAll(from: Measured): Promise<Finding | undefined> {
    const unproved = [...this.ranges.keys()].filter((name) => name !== this.proved);
    const outcomes = await this.tryAlone(unproved, from);
    for (const [control, outcome] of outcomes) {
      if (outcome === "faint") outcomes.set(control, await this.tryElsewhere(control, from.set));
    }
    return this.diagnosis(outcomes, from);
  }

  /** A control may do little in one state and much in another, so it is tried with each other control at its ends. */
  private async tryElsewhere(control: string, tried: Bias): Promise<Outcome> {
    for (const other of this.ranges.keys()) {
      const values = this.valuesOf(other, tried);
      for (const set of other === control ? [] : [values[0], values[values.length - 1]]) {
        if (!set || set[other] === tried[other]) continue;
        const outcome = await this.tryControl(control, { set, network: await this.setting.probe(set) });
        if (outcome === "works" || outcome === "lags") return outcome;
      }
    }
    return "dead";
  }

  /** A device that we do not know may respond weakly, or only above a threshold, so half of the range is awaited. */
  private hasHadItsChance(control: string): boolean {
    const { board } = this.setting.description;
    const [least, most] = this.ranges.get(control) ?? [0, 0];
    const { minVolts, maxVolts } = controlRanges(board)[control];
    return hasNetlist(board) || most - least >= (maxVolts - minVolts) / 2;
  }

  /** Whether each control works. Where none does, the others are tried too, to tell a loose lead from a missing board. */
  private async tryAlone(controls: readonly string[], from: Measured): Promise<Map<string, Outcome>> {
    const outcomes = new Map<string, Outcome>();
    for (const control of new Set([...controls, ...this.ranges.keys()])) {
      const allAreDead = outcomes.size > 0 && [...outcomes.values()].every(didNothing);
      const outcome = controls.includes(control) || allAreDead ? await this.tryControl(control, from) : undefined;
      if (outcome) outcomes.set(control, outcome);
    }
    return outcomes;
  }

  private diagnosis(outcomes: ReadonlyMap<string, Outcome>, { network }: Measured): Finding | undefined {
    if ([...outcomes.values()].includes("lags")) return finding("unsettled", { offDb: null, settleMs: null });
    const dead = [...outcomes.keys()].filter((control) => outcomes.get(control) === "dead");
    if (dead.length === 0) return undefined;
    const whole = noBoard([network], this.setting.noise());
    const isOfLeads =
      ![...outcomes.values()].every(didNothing) || (outcomes.size === 1 && whole.code === "no-response");
    return isOfLeads ? finding("dead-control", { controls: dead }) : whole;
  }

  /** Undefined where no move of the control is large enough to tell. */
  private async tryControl(control: string, from: Measured): Promise<Outcome | undefined> {
    const { probe, wait } = this.setting;
    const set = this.farthest(control, from.set);
    const expected = this.expectedChange(from.set, set, from.network);
    if (!this.isTelling(expected)) return undefined;
    const responds = (network: Network): boolean => (this.shareSeen(from, { set, network }) ?? 1) > SUSPECT_SHARE;
    if (responds(await probe(set))) return "works";
    await wait();
    const moved = await probe(set);
    if (responds(moved)) return "lags";
    const [back, still] = [await probe(from.set), await probe(from.set)];
    const standing = Math.max(...[from.network, still].map((other) => changeBetween(other, back).systematic));
    const change = changeBetween(moved, back);
    if (change.systematic > ABOVE_STANDING * standing) return "works";
    const visible = Math.max(ABOVE_STANDING * standing, leastVisible(change));
    return visible < SUSPECT_SHARE ** 2 * expected ? "dead" : "faint";
  }

  /** The legal state that differs from `bias` in one control, and is expected to differ most in its trace. */
  private farthest(control: string, bias: Bias): Bias {
    const candidates = this.valuesOf(control, bias);
    const changes = candidates.map((moved) => this.expectedChange(bias, moved, this.anchor.network));
    return candidates[changes.indexOf(Math.max(...changes))] ?? bias;
  }

  /** The legal states that differ from `bias` in one control, in rising order over its range so far. */
  private valuesOf(control: string, bias: Bias): Bias[] {
    const { description, scales } = this.setting;
    const [least, most] = this.ranges.get(control) ?? [0, 0];
    return linear(least, most, CANDIDATES)
      .map((value) => ({ ...bias, [control]: value }))
      .filter((moved) => isLegal(description.board, moved))
      .map((moved) => roundBias(description.board, scales, moved));
  }

  /** The change between two states over the expected one, in power. Undefined where that is too small to judge by. */
  private shareSeen(a: Measured, b: Measured): number | undefined {
    const expected = this.expectedChange(a.set, b.set, a.network);
    return this.isTelling(expected) ? changeBetween(a.network, b.network).total / expected : undefined;
  }

  /** A change tells if missing it would be beyond the tolerance, and if noise cannot pass for a share of it. */
  private isTelling(expected: number): boolean {
    return expected > TOLERANCE ** 2 && SUSPECT_SHARE * expected > ABOVE_STANDING * this.setting.noise();
  }

  /** In the parameters that `like` has. */
  private expectedChange(from: Bias, to: Bias, like: Network): number {
    const stride = 2 * like.z0.length ** 2;
    const changes = this.expected.map((expected) => {
      const [a, b] = [from, to].map(expected);
      return changeBetween({ ...a, s: a.s.map((value, at) => value + 0 * like.s[at % stride]) }, b).total;
    });
    return Math.min(...changes);
  }

  /** With the cable off port 2, S11 still follows the controls. */
  private openPath(states: readonly Measured[]): Finding | undefined {
    const { board } = this.setting.description;
    const networks = states.map(({ network }) => network);
    if (!hasNetlist(board) || networks[0].z0.length <= board.radioPorts) return undefined;
    const passed = meanPower(
      networks.map((network) => selectPoints(network, this.points)),
      "S21",
    );
    const floor = 2 * this.setting.noise() + NO_TRANSMISSION;
    if (passed >= floor) return undefined;
    const sets = states.map(({ set }) => set);
    const expected = Math.min(...this.expected.map((response) => meanPower(sets.map(response), "S21")));
    return SUSPECT_SHARE * expected > floor ? finding("open", { seen: "path" }) : undefined;
  }
}

function didNothing(outcome: Outcome): boolean {
  return outcome === "dead" || outcome === "faint";
}
