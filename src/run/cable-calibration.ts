import { recordedChoice } from "../analysis/which-calibration.js";
import { InputError } from "../findings/errors.js";
import { objects } from "../findings/finding.js";
import { correctionFindings } from "../records/correction.js";
import type { SweepSetup } from "../records/setup.js";
import { chooseCorrection } from "./correction.js";
import type { Session } from "./session.js";

/**
 * The id of the host's calibration at the ends of the cables, or null where the analyser's own serves. Throws an
 * `InputError` if traces would be uncorrected or stretched there, unless the run accepts that.
 */
export function cableCalibration(session: Session, setup: SweepSetup): number | null {
  const { store, bench, journal } = session;
  if (session.dryRun) return null;
  const choice = recordedChoice(store, journal.provenance, journal.run);
  const { calibration, record, findings } = chooseCorrection(store, bench, setup, choice, []);
  // The standards of a fixture are also measured turned round, which leaves nothing of a one-path analyser's port 2.
  const doubts = [...findings, ...correctionFindings(record)].filter(({ code }) => code !== "one-path");
  const objection = doubts.map((found) => session.report(found, true)).find(objects);
  if (objection) throw new InputError(objection);
  return calibration === null ? null : (store.find("calibration", calibration) ?? null);
}
