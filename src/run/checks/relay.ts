import type { Bias } from "../../base/bias.js";
import type { Bench, RelayInDoubt } from "../../bench/bench.js";
import { isLegalEitherWay, probeRooms } from "../../bench/either-sign.js";
import { type Board, hasNetlist, varactorsOf } from "../../board/board.js";
import { differenceAt } from "../../board/bounds.js";
import { controlRanges } from "../../board/limits.js";
import { isDiode } from "../../board/parts.js";
import { withAcceptance } from "../../findings/acceptance.js";
import type { Unproven } from "../../findings/codes/bias.js";
import { errorFor, InstrumentError } from "../../findings/errors.js";
import { type Finding, finding, objects } from "../../findings/finding.js";
import type { Network } from "../../rf/network.js";
import { changeBetween, scatter } from "../../rf/trace-change.js";
import type { Noise } from "./noise.js";

// A polarity relay with no meter behind it is read from the trace. At a state that is harmless with either sign, the
// control is swept at 0 V, with the sign that is not wanted, and with the one that is.

/** Two of the three traces count as alike if they differ by less than this share of the greatest difference, in RMS. */
const ALIKE = 1 / 4;
/** The phase tells the sign if more than this share of the change is a turn one way. A lossless board gives 1. */
const CLEAR_TURN = 0.5;

/** How a run sweeps the states of a probe. */
export interface Prober {
  /** True if a trace of the target is to be kept, which must then have the right sign even where either is harmless. */
  readonly keepsTrace: boolean;
  /** Sets the analyser up. False if it cannot sweep this board. */
  ready(): Promise<boolean>;
  sweep(move: () => Promise<Bias>, confirm: () => Promise<void>): Promise<Network>;
  noise(): Noise;
}

export class RelayCheck {
  /** The controls that an earlier probe could not see in the trace. */
  private readonly hidden = new Set<string>();
  /** Those for which it is known which way round the relay is wired. */
  private readonly oriented = new Set<string>();
  private readonly said = new Set<string>();

  constructor(
    private readonly bench: Bench,
    private readonly accepted: readonly string[],
    private readonly report: (found: Finding, once?: boolean) => void,
  ) {}

  /** Before the first move: refuses a run whose relays are known to be beyond proof. */
  admit(first: Bias): void {
    const { description, scales, biasOnly } = this.bench;
    const { board, timing = {} } = description;
    const unseen = board.controls.filter((control) => timing[control]?.relay?.sensed === false);
    for (const control of unseen) {
      const { minVolts, maxVolts } = controlRanges(board)[control];
      if (biasOnly) {
        if (first[control] !== 0 && !isLegalEitherWay(board, first, unseen)) this.doWithout(control, "no-analyser");
      } else if (minVolts < maxVolts && probeRooms(board, scales, control, first).length === 0)
        this.doWithout(control, "no-state");
    }
  }

  /** See `ProveRelay`. */
  async prove({ control, instrument, target, harmless, probes }: RelayInDoubt, prober: Prober): Promise<boolean> {
    const { board } = this.bench.description;
    const mayDoWithout = harmless && !prober.keepsTrace;
    const giveUp = (why: Unproven["why"]): boolean => !mayDoWithout && this.doWithout(control, why);
    if (harmless && !signMatters(board, control, target)) return false;
    if (mayDoWithout && this.hidden.has(control)) return false;
    if (probes.length === 0) return giveUp("no-state");
    if (this.bench.biasOnly || !(await prober.ready())) return giveUp("no-analyser");

    const sign = Math.sign(target[control]);
    // Which way round the relay is wired needs to be found only once.
    const trend = this.oriented.has(control) ? 0 : sign * capacitanceTrend(board, control);
    const seen = new Set<Seen>();
    for (const { setSign, confirm } of probes) {
      const at = (side: number): Promise<Network> => prober.sweep(() => setSign(side), confirm);
      const [zero, other, wanted] = [await at(0), await at(-sign), await at(sign)];
      seen.add(seenIn(other, zero, wanted, trend, prober.noise()));
      if (seen.has("right")) break;
    }
    if (seen.has("right") || seen.has("reversed")) {
      this.oriented.add(control);
      return seen.has("right") || this.insist(finding("relay-reversed", { control }));
    }
    // A likeness proves a fault only where the parts are known to tell the signs apart.
    if (seen.has("alike") && hasNetlist(board))
      throw new InstrumentError(instrument, finding("relay-stuck", { control }));
    this.hidden.add(control);
    return giveUp("not-seen");
  }

  private doWithout(control: string, why: Unproven["why"]): true {
    return this.insist(finding("relay-unproven", { control, why }));
  }

  /** Throws, unless the user has accepted the finding. */
  private insist(given: Finding): true {
    const found = withAcceptance(given, this.accepted);
    if (objects(found)) throw errorFor(found);
    if (!this.said.has(found.message)) this.report(found, true);
    this.said.add(found.message);
    return true;
  }
}

/** What the three traces of a probe show. */
type Seen = "right" | "reversed" | "alike" | "nothing";

/** `trend` is the sign of the change in capacitance from the first trace to the last, or 0 if that is not to be tested. */
function seenIn(first: Network, middle: Network, last: Network, trend: number, noise: Noise): Seen {
  const changes = [changeBetween(first, last), changeBetween(middle, last), changeBetween(middle, first)];
  const sizes = changes.map(({ systematic }) => systematic);
  const [least, alike] = [noise.threshold(middle), ALIKE ** 2 * Math.max(...sizes)];
  if (Math.min(...sizes) <= Math.max(least, alike)) {
    // Two traces are alike only if noise could not hide more between them.
    return alike > Math.max(least, Math.min(...changes.map((change) => noise.hiddenIn(change)))) ? "alike" : "nothing";
  }
  if (trend === 0) return "right";
  const leastBend = Math.sqrt(least + (noise.white * scatter(1)) / changes[0].values);
  const found = trend * capacitanceChange(first, middle, last, leastBend);
  return found > 0 ? "right" : found < 0 ? "reversed" : "nothing";
}

/** False where every part that the control reaches has the same capacitance with either sign, as a BST capacitor has. */
function signMatters(board: Board, control: string, bias: Bias): boolean {
  const mirrored = { ...bias, [control]: -bias[control] };
  return (
    !hasNetlist(board) ||
    varactorsOf(board).some((part) => {
      const [volts, otherwise] = [bias, mirrored].map((at) =>
        differenceAt({ plus: part.cathode, minus: part.anode }, at),
      );
      return volts !== otherwise && (isDiode(part) || volts !== -otherwise);
    })
  );
}

/** +1 if a higher control voltage raises every capacitance that it reaches, −1 if it lowers them all, and else 0. */
function capacitanceTrend(board: Board, control: string): number {
  const reached = varactorsOf(board).filter(({ cathode, anode }) => cathode === control || anode === control);
  const trends = new Set(reached.map((part) => (isDiode(part) ? (part.anode === control ? 1 : -1) : 0)));
  return trends.size === 1 ? [...trends][0] : 0;
}

/**
 * +1 if three traces show a capacitance that grows from the first to the last, −1 if it shrinks, and 0 if they cannot
 * tell. That needs no model, and holds through any cables. In any passive network, more capacitance moves each
 * S-parameter clockwise on a circle, which counts if the bend of that path exceeds `least`. In one of low loss, it also
 * retards the phase of what leaves it (Foster's reactance theorem), which shows in far more noise.
 */
function capacitanceChange(first: Network, middle: Network, last: Network, least: number): number {
  const stride = 2 * first.z0.length ** 2;
  let [retard, length, clockwise, chords] = [0, 0, 0, 0];
  for (let point = 0; point < first.s.length; point += stride) {
    let squares = 0;
    for (let at = point; at < point + stride; at += 2) {
      const [re, im] = [first.s[at], first.s[at + 1]];
      const [x, y] = [last.s[at] - re, last.s[at + 1] - im];
      if (Number.isNaN(x + y)) continue; // a parameter that was not measured
      retard += im * x - re * y;
      clockwise += (middle.s[at + 1] - im) * x - (middle.s[at] - re) * y;
      squares += x * x + y * y;
      chords += Math.hypot(x, y);
    }
    length += Math.sqrt(squares);
  }
  const byPhase = Math.abs(retard) > CLEAR_TURN * length ? Math.sign(retard) : 0;
  const byBend = Math.abs(clockwise) > least * chords ? Math.sign(clockwise) : 0;
  return Math.sign(byPhase + byBend);
}
