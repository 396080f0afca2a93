import type { Bench } from "../bench/bench.js";
import { InputError } from "../findings/errors.js";
import { allAre, correctionFault, coverage, spanOf, worstCorrection } from "../records/correction.js";
import type { CorrectionRecord, SweepSetup } from "../records/setup.js";
import type { Store } from "../records/store.js";
import { type CalibrationChoice, candidatesIn, whichCalibration } from "../records/which-calibration.js";
import { power, powerDb } from "../rf/complex.js";
import type { Calibration } from "../rf/correction/calibration.js";
import { correct } from "../rf/correction/correct.js";
import { errorTerms, hasFixture } from "../rf/correction/fixture.js";
import { termsAt } from "../rf/correction/terms.js";
import type { Network, RawNetwork } from "../rf/network.js";

/** What the host does to each trace of a run. */
export interface Correction {
  /** The uuid of the calibration in use. */
  readonly calibration: string | null;
  readonly record?: CorrectionRecord;
  readonly warnings: readonly string[];
  /** Null where traces are stored as the analyser gives them. */
  readonly apply: ((trace: RawNetwork) => Network) | null;
}

/** Combines the calibration that applies with the bench's fixtures. Throws an `InputError` where none suits. */
export function chooseCorrection(store: Store, bench: Bench, setup: SweepSetup, choice: CalibrationChoice): Correction {
  const sweep = { analyser: bench.vna, benchPath: bench.description.path, setup };
  const verdict = whichCalibration(candidatesIn(store, bench.vna.identity, choice), sweep, choice);
  if (verdict.refusal) throw new InputError(verdict.refusal);
  const stored = verdict.calibration;
  const fixtures = bench.description.fixtures.slice(0, setup.parameters.length === 1 ? 1 : 2);
  const record = stored ? hostRecord(stored.calibration, setup) : setup.corrections;
  const warnings = [...verdict.warnings, ...(stored ? [] : analyserWarnings(setup))];
  if (!stored && !hasFixture(fixtures)) return { calibration: null, record, warnings, apply: null };
  const terms = errorTerms(stored?.calibration, fixtures, setup.frequencies);
  if (setup.parameters.length === 2) warnings.push(...onePathRemainder(terms));
  return { calibration: stored?.uuid ?? null, record, warnings, apply: (trace) => correct(terms, trace) };
}

function hostRecord({ frequencies }: Calibration, setup: SweepSetup): CorrectionRecord {
  return {
    by: "host",
    parameters: allAre(setup.parameters, coverage(frequencies, setup.frequencies)),
    calibratedHz: spanOf(frequencies),
    analyser: setup.corrections?.parameters ?? allAre(setup.parameters, setup.correction),
  };
}

function analyserWarnings(setup: SweepSetup): string[] {
  const fault = correctionFault({ setup });
  if (fault) return [fault];
  if (!setup.corrections || worstCorrection(setup.corrections) !== "interpolated") return [];
  return ["The analyser's calibration is interpolated to these frequencies. --set setup=as-found sweeps its own."];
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
