import type { Bench, PortFixture } from "../bench/bench.js";
import type { SweepSetup } from "../bench/instruments.js";
import { InputError } from "../errors.js";
import { power, powerDb } from "../rf/complex.js";
import type { Calibration } from "../rf/correction/calibration.js";
import { correct, corrects } from "../rf/correction/correct.js";
import { hasFixture, throughFixtures } from "../rf/correction/fixture.js";
import { calibrationAt, perfectCalibration, termsAt } from "../rf/correction/terms.js";
import { locate, type Network, type RawNetwork } from "../rf/network.js";
import { formatQuantity } from "../units.js";
import type { Provenance, StoredCalibration } from "./records.js";
import type { Store } from "./store.js";

/** A stored calibration's id, none, or the newest that suits an analyser whose own correction is off. */
export type CalibrationChoice = number | "none" | "auto";

/** What the host does to each trace of a run. */
export interface Correction {
  /** The uuid of the calibration in use. */
  readonly calibration: string | null;
  readonly warnings: readonly string[];
  /** Null where traces are stored as the analyser gives them. */
  readonly apply: ((trace: RawNetwork) => Network) | null;
}

/** Refuses a calibration that does not cover the sweep: it is never stretched, and never dropped unasked. */
export function chooseCorrection(store: Store, bench: Bench, setup: SweepSetup, choice: CalibrationChoice): Correction {
  const stored = chooseCalibration(store, bench.vna.identity, setup, choice);
  const fixtures = bench.description.fixtures.slice(0, setup.parameters.length === 1 ? 1 : 2);
  const warnings = stored ? [...doubts(store, stored, bench.vna.identity, setup)] : [];
  if (!stored && setup.correction === "off") {
    warnings.push(`The analyser's error correction is off: the traces are raw. "run calibrate-vna" corrects them.`);
  }
  if (!stored && !hasFixture(fixtures)) return { calibration: null, warnings, apply: null };
  const terms = errorTerms(stored?.calibration, fixtures, setup.frequencies);
  if (setup.parameters.length === 2) warnings.push(...onePathRemainder(terms));
  return { calibration: stored?.uuid ?? null, warnings, apply: (trace) => correct(terms, trace) };
}

/** Everything between the analyser's readings and the board, at a sweep's frequencies. */
export function errorTerms(
  calibration: Calibration | undefined,
  fixtures: readonly PortFixture[],
  frequencies: Float64Array,
): Calibration {
  return throughFixtures(
    calibration ? calibrationAt(calibration, frequencies) : perfectCalibration(frequencies),
    fixtures,
  );
}

function chooseCalibration(
  store: Store,
  identity: string,
  setup: SweepSetup,
  choice: CalibrationChoice,
): StoredCalibration | undefined {
  if (choice === "none" || (choice === "auto" && setup.correction !== "off")) return undefined;
  const own = store.calibrations(identity).filter(({ run }) => setupOf(store, run)?.correction !== "on");
  const reasons: string[] = [];
  for (const id of choice === "auto" ? own.map((summary) => summary.id) : [choice]) {
    const stored = store.calibration(id);
    const reason = shortfall(stored, setup);
    if (!reason) return stored;
    reasons.push(reason);
  }
  if (reasons.length === 0) return undefined;
  throw new InputError(
    `${reasons[0]}${reasons.length > 1 ? " No older one suits either." : ""} ` +
      "Run calibrate-vna with this sweep's settings, change the sweep, or measure raw traces with --calibration none.",
  );
}

function shortfall(
  { id, calibration }: StoredCalibration,
  { frequencies, parameters }: SweepSetup,
): string | undefined {
  if (!corrects(calibration.method, parameters)) {
    return `Calibration ${id} is ${calibration.method}, which cannot correct ${parameters.join(", ")}.`;
  }
  const edges = (axis: Float64Array): number[] => [axis[0], axis[axis.length - 1]];
  const [[low, high], [from, to]] = [edges(calibration.frequencies), edges(frequencies)];
  if (from >= low * (1 - 1e-9) && to <= high * (1 + 1e-9)) return undefined;
  const range = (...both: number[]): string => both.map((hz) => formatQuantity(hz, "Hz", 9)).join(" to ");
  return `Calibration ${id} covers ${range(low, high)}, but this sweep runs from ${range(from, to)}.`;
}

function* doubts(store: Store, stored: StoredCalibration, identity: string, setup: SweepSetup): Generator<string> {
  const { id, instrument, calibration, run } = stored;
  if (instrument !== identity) yield `Calibration ${id} was made on another analyser: ${instrument}.`;
  const then = setupOf(store, run);
  if (then && then.correction !== setup.correction) {
    yield `The analyser's own correction is ${setup.correction}, but it was ${then.correction} for calibration ${id}.`;
  }
  if (then && then.powerDbm !== setup.powerDbm) yield `Calibration ${id} was made at another source power.`;
  const between = (hz: number): boolean => {
    const { fraction } = locate(calibration.frequencies, hz);
    return fraction > 1e-3 && fraction < 1 - 1e-3;
  };
  if (setup.frequencies.some(between)) {
    yield `Calibration ${id} is interpolated between its ${calibration.frequencies.length} points.`;
  }
}

function setupOf(store: Store, run: number | null): Provenance["setup"] {
  return run === null ? undefined : store.run(run).provenance.setup;
}

function onePathRemainder(terms: Calibration): string[] {
  const worst = terms.frequencies.reduce(
    (most, _, point) => Math.max(most, power(termsAt(terms, "forward", point).loadMatch)),
    0,
  );
  if (worst === 0) return [];
  return [
    `One direction cannot remove the mismatch of port 2 (up to ${powerDb(worst).toFixed(0)} dB), which stays in S11 ` +
      'and S21. For a full correction, repeat the run with the board reversed and use "tunebench join".',
  ];
}
