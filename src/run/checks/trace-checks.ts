import type { Bias } from "../../base/bias.js";
import { type Board, hasNetlist, zeroBias } from "../../board/board.js";
import { acrossTunables, tunablesOf } from "../../board/tunables.js";
import { type Finding, finding } from "../../findings/finding.js";
import { noiseVariance } from "../../records/stability.js";
import { powerDb } from "../../rf/complex.js";
import type { Network } from "../../rf/network.js";
import { changeBetween, noiseIn } from "../../rf/trace-change.js";
import type { AnalyserSetup } from "../analyser-setup.js";
import { REAL_CLOCK } from "../clock.js";
import type { Acquired } from "../rig.js";
import type { Session } from "../session.js";
import { hasNetlistChecks, oddState } from "./against-netlist.js";
import { Following, type Measured } from "./following.js";
import { passiveAndReciprocal } from "./passive.js";
import { differences, type Excess, excessOver, noiseMargin, TOLERANCE, type TraceTest } from "./tolerance.js";

/** Above the default power, which is a small signal to any varactor, a sweep this much weaker must give the same. */
const [SMALL_SIGNAL_DBM, BACK_OFF_DB] = [-10, 10];
/** A trace that holds less than this share of the power of any before it may be a dropout, and is swept again. */
const DROPOUT_SHARE = 0.8;
/** A control that seems dead is given this long, in case it is only slow. */
const FILTER_MS = 1000;

/**
 * What physics demands of the states of one connection. A test that a trace misses is never decided on that trace: the
 * state is swept twice more, which gives the noise, and both sweeps must miss the test beyond that noise.
 */
export class TraceChecks {
  readonly first: Measured;
  private readonly session: Session;
  private readonly setup: AnalyserSetup;
  private following: Following | undefined;
  /** The latest sweep of a stored state. */
  private last: Measured;
  /** The state in which a varactor has the least voltage, and so rectifies first. */
  private leastBiased: Measured;
  private leastPower = 0;
  private states = 0;
  private margin: Float64Array | undefined;
  /** A test that has been missed is not made again, where the user has accepted that. */
  private passivityIsMissed = false;
  private noiseIsJudged: boolean;

  constructor(session: Session, setup: AnalyserSetup, first: Measured) {
    const { bench, prepared } = session;
    const { diagnoses, untilStopped } = prepared.procedure;
    [this.session, this.setup] = [session, setup];
    this.first = this.last = this.leastBiased = copyOf(first);
    this.noiseIsJudged = diagnoses === true;
    const probe = async (bias: Bias): Promise<Network> => (await this.probe(bias)).network;
    const wait = (): Promise<void> => (session.clock ?? REAL_CLOCK).sleep(FILTER_MS, session.steering.stopped);
    const setting = {
      description: bench.description,
      scales: bench.scales,
      probe,
      wait,
      noise: () => this.noise,
    };
    // In a hold, only the user moves the voltages.
    this.following = diagnoses || untilStopped ? undefined : new Following(setting, this.first);
  }

  /** Takes in a state that is replayed. */
  note(state: Measured): void {
    this.remember(state);
    this.following?.note(state);
  }

  /** Judges a state that has just been swept. Gives the sweep to store, which may be a later one, and what it misses. */
  async examine(swept: Acquired): Promise<{ swept: Acquired; miss: Finding | undefined }> {
    let miss: Finding | undefined;
    if (await this.mustBePassive()) {
      if (swept.network.z0.length > 1 && powerIn(swept.network) < DROPOUT_SHARE * this.leastPower) {
        swept = await this.probe(swept.set);
      }
      ({ swept, miss } = await this.confirmed(swept, passiveAndReciprocal));
      this.passivityIsMissed = miss !== undefined;
    }
    this.remember(swept);
    miss ??= await this.tooNoisy(swept.set);
    if (!miss) {
      miss = await this.following?.follow(this.last);
      if (miss) this.following = undefined;
    }
    return { swept, miss };
  }

  /** Sweeps a stored state again, and says where it differs beyond the tolerance. `before` is the state that led to it. */
  async repeat(state: Measured, before?: Bias): Promise<{ again: Network; excess: Excess | undefined }> {
    const { rig, bench } = this.session;
    // A part with hysteresis repeats only if it comes the same way as at first.
    const sameWay = (): Promise<Acquired> =>
      rig.move(before ?? zeroBias(bench.description.board)).then(() => this.settled(state));
    const { swept: again, miss } = await this.confirmed(await this.settled(state), equals(state.network), sameWay);
    this.last = again;
    return { again: again.network, excess: miss };
  }

  /** Finds a control that is dead by now. */
  async tryControls(): Promise<Finding | undefined> {
    return this.following?.tryAll(this.last);
  }

  /** Finds a disturbance that has passed again, by repeating the state that is least like the others. */
  async tryOddState(): Promise<Finding | undefined> {
    const { rig, bench, store, journal } = this.session;
    if (journal.run === null || this.states < 3 || !hasNetlistChecks(this.session)) return undefined;
    await rig.move(zeroBias(bench.description.board));
    const odd = oddState(this.session, this.states);
    // The first state has just been repeated.
    if (odd === undefined || odd === journal.position - this.states) return undefined;
    const { excess } = await this.repeat(store.state(journal.run, odd), store.state(journal.run, odd - 1).set);
    return excess && finding("unrepeatable", excess);
  }

  /** Finds a board that the test signal biases. The bench must have been seen to repeat. */
  async tryLowerPower(): Promise<Finding | undefined> {
    const { rig, journal } = this.session;
    const { settings, setup } = journal.provenance;
    const powerDbm = setup?.powerDbm ?? -Infinity;
    if (!settings || powerDbm <= SMALL_SIGNAL_DBM) return undefined;
    const { set, network } = this.leastBiased;
    const lowerDbm = powerDbm - BACK_OFF_DB;
    await rig.configure({ ...settings, powerDbm: lowerDbm });
    const { miss } = await this.confirmed(await this.probe(set), equals(network));
    await rig.configure(settings);
    return miss && finding("nonlinear", { ...miss, powerDbm, lowerDbm });
  }

  private get noise(): number {
    return noiseVariance(this.session.journal.provenance.stability);
  }

  private remember(state: Measured): void {
    const { board } = this.session.bench.description;
    this.states++;
    this.last = copyOf(state);
    if (isLessBiased(board, state.set, this.leastBiased.set)) this.leastBiased = this.last;
    this.leastPower = Math.min(this.leastPower || Infinity, powerIn(state.network));
  }

  private async probe(bias: Bias): Promise<Acquired> {
    return this.session.rig.probe(bias, (await this.setup.correction()).apply);
  }

  /** Sweeps a known state, and waits for it to settle if it is not as it was. */
  private async settled({ set, network }: Measured): Promise<Acquired> {
    return this.session.rig.acquire(set, (await this.setup.correction()).apply, network);
  }

  private async confirmed<Miss>(
    swept: Acquired,
    test: TraceTest<Miss>,
    sweep = (): Promise<Acquired> => this.probe(swept.set),
  ): Promise<{ swept: Acquired; miss: Miss | undefined }> {
    if (!test(swept.network, this.margin)) return { swept, miss: undefined };
    const [second, third] = [await sweep(), await this.probe(swept.set)];
    this.margin = noiseMargin(second.network, third.network);
    const miss = test(second.network, this.margin) && test(third.network, this.margin);
    // If a chamber has wandered off, that is the fault to name, and the stored states are beyond doubt.
    if (miss) await this.session.conditions.confirm(swept.set);
    return { swept: third, miss };
  }

  /** A board with no netlist may be an amplifier, and raw traces obey no such law. */
  private async mustBePassive(): Promise<boolean> {
    const { findings } = await this.setup.correction();
    const isRaw = findings.some(({ code }) => code === "uncorrected" || code === "stretched");
    return hasNetlist(this.session.bench.description.board) && !isRaw && !this.passivityIsMissed;
  }

  private async tooNoisy(bias: Bias): Promise<Finding | undefined> {
    if (this.noiseIsJudged || this.noise <= TOLERANCE ** 2) return undefined;
    this.noiseIsJudged = true;
    const noise = noiseIn(changeBetween((await this.probe(bias)).network, (await this.probe(bias)).network));
    return noise > TOLERANCE ** 2 ? finding("too-noisy", { noiseDb: powerDb(noise) }) : undefined;
  }
}

function equals(stored: Network): TraceTest<Excess> {
  return (network, margin) => excessOver(TOLERANCE, differences(stored, network), network.frequencies, margin);
}

/** The procedure is handed the same numbers, and may change them. */
function copyOf({ set, network }: Measured): Measured {
  return { set: { ...set }, network: { ...network, s: network.s.slice() } };
}

/** Summed over the frequencies and the measured parameters. */
function powerIn({ s }: Network): number {
  let sum = 0;
  for (let at = 0; at < s.length; at++) sum += s[at] ** 2 || 0;
  return sum;
}

/** Compares by the varactor with the least voltage, then by the next. */
function isLessBiased(board: Board, bias: Bias, than: Bias): boolean {
  const tunables = tunablesOf(board);
  const [a, b] = [bias, than].map((each) =>
    acrossTunables(board, each)
      .filter((_, at) => tunables[at].bits === undefined)
      .map(Math.abs)
      .sort((x, y) => x - y),
  );
  return (a.map((volts, at) => volts - b[at]).find((difference) => difference !== 0) ?? 0) < 0;
}
