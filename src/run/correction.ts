import {
  type CalibrationChoice,
  candidatesIn,
  fixturesIn,
  keptFixture,
  whichCalibration,
} from "../analysis/which-calibration.js";
import type { Bench } from "../bench/bench.js";
import { type Finding, finding } from "../findings/finding.js";
import { allAre, coverage, spanOf, worstCorrection } from "../records/correction.js";
import type { Calibration, PortFixture } from "../records/network.js";
import type { CorrectionRecord, SweepSetup } from "../records/setup.js";
import type { Store } from "../records/store.js";
import { power, powerDb } from "../rf/complex.js";
import { correct } from "../rf/correction/correct.js";
import { doubtsOfFixtures, errorTerms, hasFixture } from "../rf/correction/fixture.js";
import { termsAt } from "../rf/correction/terms.js";
import type { Network, RawNetwork } from "../rf/network.js";

/** What the host does to each trace of a run. */
export interface Correction {
  /** The uuid of the calibration in use. */
  readonly calibration: string | null;
  /** What is removed behind that calibration, per port. */
  readonly fixtures?: readonly PortFixture[];
  readonly record: CorrectionRecord;
  readonly findings: readonly Finding[];
  /** Null where traces are stored as the analyser gives them. */
  readonly apply: ((trace: RawNetwork) => Network) | null;
}

/**
 * Combines the calibration that applies with the bench's fixtures, or with those that a resumed run has `onRecord`.
 * Throws an `InputError` where none suits.
 */
export function chooseCorrection(
  store: Store,
  bench: Bench,
  setup: SweepSetup,
  choice: CalibrationChoice,
  onRecord?: readonly PortFixture[],
): Correction {
  const sweep = { analyser: bench.vna, benchPath: bench.description.path, setup };
  // A calibration that keeps a fixture lies behind whichever one serves at the cables.
  const named = typeof choice === "number" ? store.calibration(choice) : undefined;
  const ofCables = named?.calibration.halves ? "auto" : choice;
  const verdict = whichCalibration(candidatesIn(store, bench.vna.identity, ofCables), sweep, ofCables);
  const stored = verdict.calibration;
  const record = stored ? hostRecord(stored.calibration, setup) : setup.corrections;
  const findings = [...verdict.findings];
  const behindCables = (): readonly PortFixture[] => {
    const { fixtures: ofFile, board } = bench.description;
    const candidates = candidatesIn(store, bench.vna.identity, choice === "none" ? choice : "auto");
    const kept = named?.calibration.halves ? named : keptFixture(candidates, sweep, board.name);
    if (!kept) return ofFile;
    if (kept === named || ofFile.every(({ delaySeconds, network }) => delaySeconds === undefined && !network)) {
      return fixturesIn(kept, setup).map((half, port) => (ofFile[port]?.auto ? { ...half, auto: true } : half));
    }
    findings.push(finding("fixture-overridden", { calibration: kept.id }));
    return ofFile;
  };
  const fixtures = (onRecord ?? behindCables()).slice(0, setup.parameters.length === 1 ? 1 : 2);
  if (!stored && worstCorrection(record) === "interpolated")
    findings.push(finding("interpolated", { calibration: null }));
  if (!stored && !hasFixture(fixtures)) return { calibration: null, fixtures, record, findings, apply: null };
  const terms = errorTerms(stored?.calibration, fixtures, setup.frequencies);
  findings.push(...doubtsOfFixtures(fixtures, setup.frequencies));
  if (setup.parameters.length === 2) findings.push(...onePathRemainder(terms));
  return { calibration: stored?.uuid ?? null, fixtures, record, findings, apply: (trace) => correct(terms, trace) };
}

function hostRecord({ frequencies }: Calibration, setup: SweepSetup): CorrectionRecord {
  return {
    by: "host",
    parameters: allAre(setup.parameters, coverage(frequencies, setup.frequencies)),
    calibratedHz: spanOf(frequencies),
    analyser: setup.corrections.parameters,
  };
}

function onePathRemainder(terms: Calibration): Finding[] {
  const worst = terms.frequencies.reduce(
    (most, _, point) => Math.max(most, power(termsAt(terms, "forward", point).loadMatch)),
    0,
  );
  return worst === 0 ? [] : [finding("one-path", { mismatchDb: powerDb(worst) })];
}
