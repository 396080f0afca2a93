import { counted } from "../../base/counted.js";
import { checkFigures, type Limited } from "../../base/limited.js";
import { formatQuantity } from "../../base/units.js";
import { acceptAdvice, asWritten, fails, notes, ofTraces, type Place, refuses, stops } from "../kind.js";

function missedCheck(check: Limited & { name: string }): string {
  const { value, limits } = checkFigures(check);
  return `The check "${check.name}" gave ${value}, but must be ${limits}.`;
}

const withFlag = (at: Place, flag: string): string =>
  at.either(`give ${flag}`, `start the run on a terminal, with ${flag}`);

/** What can come up while a procedure runs. */
export const RUNS = {
  "check-failed": stops("board", missedCheck),
  "bench-check-failed": stops("bench", missedCheck),
  /** A procedure's own `warn`. */
  "procedure-warning": notes("operator", asWritten),
  /** A procedure threw, or made a call that it did not await. */
  "procedure-error": fails("operator", asWritten),
  /** A procedure's parameter is unknown or wrong. */
  "bad-parameter": refuses("operator", asWritten),
  "missing-parameter": refuses(
    "operator",
    ({ procedure, name }: { procedure: string; name: string }) => `Procedure ${procedure} needs the parameter ${name}.`,
    ({ name }, at) => `Give ${at.either(`--set ${name}=…`, `it in the field "${name}"`)}.`,
  ),
  "state-refused": notes(
    "operator",
    ({ states, cause }: { states: number; cause: string }) =>
      `The procedure went on without ${states === 1 ? "a state that was" : `${states} states that were`} refused. ${cause}`,
  ),
  /** Something has changed since the run began, or the run is not one that can go on. */
  "cannot-resume": refuses("operator", asWritten),
  "holds-wrong-states": refuses(
    "operator",
    ({ run, code }: { run: number; code: string; acceptable: boolean }) =>
      `Cannot resume run ${run}: what it has measured is in doubt, with the finding "${code}".`,
    ({ code, acceptable }, at) =>
      `Start a new run.${acceptable ? ` To go on despite that, ${acceptAdvice(at, [code])}.` : ""}`,
  ),
  "procedure-moved": refuses(
    "operator",
    ({ run, path }: { run: number; path: string }) => `Cannot resume run ${run}: its procedure ${path} is gone.`,
    (_, at) => at.either("Give its new path with --procedure.", "Put the file back."),
  ),
  "prompt-unanswered": fails(
    "operator",
    ({ question }: { question: string }) => `The procedure needs an answer, but the input has ended: ${question}`,
  ),
  "states-skipped": notes(
    "operator",
    ({ skipped, states }: { skipped: number; states: number }) =>
      `Skipped ${skipped} illegal of the grid's ${states} states.`,
  ),
  retried: notes(
    "bench",
    ({ cause, retry, most }: { code: string; cause: string; retry: number; most: number }) =>
      `${cause} Retry ${retry} of ${most}.`,
  ),
  "left-live": notes(
    "bench",
    ({ by }: { by: string; bench: string | null }) =>
      `The bench was left live: ${by} ended without switching the outputs off.`,
    ({ bench }, at) =>
      bench === null
        ? "This run starts by ramping down from there."
        : `Its voltages may still be on. ${at.either("Run", 'Press "Outputs off", or run')}: tunebench off --bench ${bench}`,
  ),
  interpolated: notes(
    "bench",
    ({ calibration, points }: { calibration: number | null; points?: number }) =>
      calibration === null
        ? "The analyser's calibration is interpolated to these frequencies."
        : `Calibration ${calibration} is interpolated between its ${counted(points ?? 0, "point")}.`,
    ({ calibration }, at) => (calibration === null ? `To sweep its own, use ${at.set("setup", "as-found")}.` : ""),
  ),
  "calibration-passed-over": notes(
    "operator",
    ({ calibration, origin }: { calibration: number; origin: string }) =>
      `Calibration ${calibration} is not used: it ${origin}.`,
    ({ calibration }, at) => `To use it, ${withFlag(at, `--calibration ${calibration}`)}.`,
  ),
  /** The calibration in use was made on another bench, or with other settings of the analyser. */
  "calibration-differs": notes("operator", asWritten),
  "no-calibration-suits": refuses(
    "operator",
    asWritten,
    (_, at) =>
      "Run calibrate-vna with this sweep's settings, or change the sweep. To measure raw traces, " +
      `${withFlag(at, "--calibration none")}.`,
  ),
  /** The standards that `calibrate-vna` measured give no calibration. */
  "calibration-failed": ofTraces(fails("operator", asWritten)),
  "calibration-implausible": ofTraces(
    stops(
      "operator",
      ({ port, atThru, size, hz }: { port: number; atThru: boolean; size: number; hz: number }) =>
        `The calibration is not plausible: by ${atThru ? "the thru" : "its three standards"}, the analyser's port ${port} would ` +
        `reflect ${Math.round(100 * size)} % at ${formatQuantity(hz, "Hz", 4)}, and no real port is that poor.`,
      ({ atThru }) =>
        `${atThru ? "Was the board still connected in place of the thru?" : "Was each standard the right one, and tight?"} ` +
        "Nothing was stored. Calibrate again.",
    ),
  ),
  "wrong-setting": refuses(
    "operator",
    ({ text }: { text: string; name: string; value: string | number }) => text,
    ({ name, value }, at) => `Use ${at.set(name, value)}.`,
  ),
};
