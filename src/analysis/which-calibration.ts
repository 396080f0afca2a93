import { spanInWords } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import { coverage, spanOf, switchedCorrection } from "../records/correction.js";
import type { PortFixture } from "../records/network.js";
import type { Provenance, Run, StoredCalibration } from "../records/records.js";
import type { InstrumentInfo, SweepSetup } from "../records/setup.js";
import type { Store } from "../records/store.js";
import { corrects } from "../rf/correction/methods.js";

/** A stored calibration's id, none, or this bench's newest that suits an analyser whose own correction is off. */
export type CalibrationChoice = number | "none" | "auto";

/** A stored calibration, with the record of the run that measured its standards if that run is in this database. */
export interface Candidate extends StoredCalibration {
  readonly madeWith: Provenance | undefined;
  /** The name of that run's board. */
  readonly board?: string;
}

/** The sweep that is to be corrected. */
export interface SweepToCorrect {
  readonly analyser: InstrumentInfo;
  /** The absolute path of the bench file. */
  readonly benchPath: string;
  readonly setup: SweepSetup;
}

export interface CalibrationVerdict {
  /** Absent where the traces stay as the analyser gives them. */
  readonly calibration?: StoredCalibration;
  readonly findings: readonly Finding[];
}

/**
 * Decides which of the host's calibrations corrects a sweep. `candidates` come newest first. Unless one is chosen by
 * its number, it must have been made on this bench. A calibration is never extrapolated, and a sweep that it does not
 * cover is refused with an `InputError`, so that no run turns raw without the user knowing.
 */
export function whichCalibration(
  candidates: Iterable<Candidate>,
  sweep: SweepToCorrect,
  choice: CalibrationChoice,
): CalibrationVerdict {
  if (choice === "none" || (choice === "auto" && sweep.setup.correction !== "off")) return { findings: [] };
  const reasons: string[] = [];
  const passedOver: Finding[] = [];
  for (const candidate of candidates) {
    const { id, madeWith } = candidate;
    if (candidate.calibration.halves) continue;
    if (choice === "auto" && madeWith?.setup && switchedCorrection(madeWith.setup, sweep.setup)) continue;
    const origin = foreignOrigin(candidate, sweep);
    const reason = shortfall(candidate, sweep.setup);
    if (choice === "auto" && origin) {
      if (!reason) passedOver.push(finding("calibration-passed-over", { calibration: id, origin }));
    } else if (reason) reasons.push(reason);
    else return { calibration: candidate, findings: [...doubts(candidate, sweep, origin)] };
  }
  if (reasons.length === 0) return { findings: passedOver.slice(0, 1) };
  const text = `${reasons[0]}${reasons.length > 1 ? " No older one suits either." : ""}`;
  throw new InputError(finding("no-calibration-suits", { text }));
}

/** The calibration that keeps a fixture for this bench and kind of `board`: the newest among `candidates`. */
export function keptFixture(
  candidates: Iterable<Candidate>,
  sweep: SweepToCorrect,
  board: string,
): StoredCalibration | undefined {
  for (const candidate of candidates) {
    if (candidate.calibration.halves && candidate.board === board && !foreignOrigin(candidate, sweep)) return candidate;
  }
  return undefined;
}

/** The halves that a calibration keeps, as fixtures. Throws an `InputError` if they do not cover the sweep. */
export function fixturesIn(stored: StoredCalibration, setup: SweepSetup): PortFixture[] {
  const text = shortfall(stored, setup);
  if (text) throw new InputError(finding("no-calibration-suits", { text: `${text} It keeps this bench's fixture.` }));
  return (stored.calibration.halves ?? []).map((network) => ({ network }));
}

/** The calibrations that a choice may mean, newest first. Each is read from the store only when it is reached. */
export function* candidatesIn(store: Store, identity: string, choice: CalibrationChoice): Generator<Candidate> {
  if (choice === "none") return;
  for (const id of choice === "auto" ? store.calibrations(identity).map((summary) => summary.id) : [choice]) {
    const stored = store.calibration(id);
    const run = stored.run === null ? undefined : store.run(stored.run);
    yield { ...stored, madeWith: run?.provenance, board: run?.board?.name };
  }
}

/** The choice that a run has on record, which a resume or a join must repeat. Throws if that calibration is missing. */
export function recordedChoice(store: Store, { calibration }: Provenance, run: Run["run"] | null): CalibrationChoice {
  if (calibration === undefined) return "auto";
  const id = calibration === null ? "none" : store.find("calibration", calibration);
  if (id === undefined) throw new InputError(`The calibration of run ${run} is not in this database.`);
  return id;
}

/**
 * Where a calibration comes from, as a clause, unless it was made on this bench. A NanoVNA's identity has no serial
 * number, so the bench file or the analyser's address must be the same too. Either alone may change on one bench.
 */
function foreignOrigin({ instrument, madeWith }: Candidate, sweep: SweepToCorrect): string | undefined {
  const { analyser, benchPath } = sweep;
  if (instrument !== analyser.identity) return `was made on another analyser: ${instrument}`;
  if (!madeWith) return "came in an archive";
  const resource = madeWith.instruments?.find(({ name }) => name === analyser.name)?.resource;
  if (resource === analyser.resource || madeWith.bench?.path === benchPath) return undefined;
  return `was made on another bench (${madeWith.bench?.path}, with the analyser at ${resource})`;
}

function shortfall(
  { id, calibration }: StoredCalibration,
  { frequencies, parameters }: SweepSetup,
): string | undefined {
  if (!corrects(calibration.method, parameters)) {
    return `Calibration ${id} is ${calibration.method}, which cannot correct ${parameters.join(", ")}.`;
  }
  const [covered, swept] = [spanOf(calibration.frequencies), spanOf(frequencies)];
  if (swept[0] >= covered[0] * (1 - 1e-9) && swept[1] <= covered[1] * (1 + 1e-9)) return undefined;
  return `Calibration ${id} covers ${spanInWords(covered)}, but this sweep runs from ${spanInWords(swept)}.`;
}

function* doubts(candidate: Candidate, { setup }: SweepToCorrect, origin: string | undefined): Generator<Finding> {
  const { id, calibration } = candidate;
  const differs = (text: string): Finding => finding("calibration-differs", { text });
  if (origin) yield differs(`Calibration ${id} ${origin}.`);
  const then = candidate.madeWith?.setup;
  const switched = then && switchedCorrection(then, setup);
  if (switched)
    yield differs(`The analyser's own correction is ${switched.is}, but it was ${switched.was} for calibration ${id}.`);
  if (then && then.powerDbm !== setup.powerDbm) yield differs(`Calibration ${id} was made at another source power.`);
  if (coverage(calibration.frequencies, setup.frequencies) !== "on") {
    yield finding("interpolated", { calibration: id, points: calibration.frequencies.length });
  }
}
