import type { Blame } from "../kind.js";
import { asWritten, fails, notes, refuses } from "../kind.js";

/** One case of a family, with the advice that suits it. Neither may name a flag. */
export interface Case {
  readonly text: string;
  readonly advice?: string;
}

export const adviceOf = ({ advice = "" }: Pick<Case, "advice">): string => advice;
const family = (blames: Blame) => fails<Case>(blames, asWritten, adviceOf);

/** `timeoutSeconds` is given where the attempt met only silence. */
const cannotOpen = fails<Case & { resource?: string; timeoutSeconds?: number }>(
  "bench",
  ({ resource, text }) => (resource ? `cannot open ${resource}: ${text}` : text),
  adviceOf,
);

export interface Silence extends Pick<Case, "advice"> {
  readonly resource: string;
  /** Null where it was not text. */
  readonly command: string | null;
  readonly timeoutSeconds: number;
  readonly bytes: number;
}

export interface BadCommand {
  /** As it was sent. */
  readonly command: string;
  /** As the driver spells it, which is its key under `replace`. */
  readonly header: string;
  /** Empty for a query that met only silence. */
  readonly entries: string[];
  readonly doing: string;
  readonly kind: "unknown" | "value";
}

/** What any instrument, its link and `check` can show. */
export const INSTRUMENTS = {
  // The host is unknown, out of reach or silent, or the serial port is missing or in use.
  "no-connection": cannotOpen,
  // A host is there, and says that nothing listens on the port.
  "connection-refused": cannotOpen,
  // Trying again cannot help: there is no VISA library, or no such device behind the address.
  "link-unusable": cannotOpen,
  // A connection that was open has failed or was closed.
  "link-lost": family("bench"),
  "no-answer": fails(
    "bench",
    ({ resource, command, timeoutSeconds, bytes }: Silence) => {
      const from = `${command ? ` to "${command}"` : ""} from ${resource} within ${timeoutSeconds} s`;
      return bytes === 0 ? `no answer${from}.` : `no whole answer${from}: only ${bytes} bytes came.`;
    },
    ({ advice }, at) =>
      advice ??
      `Check that it is on and that no other program holds it${at.either('; "tunebench check" tries each instrument', "")}.`,
  ),
  // A reply that is damaged, too long, or not of the kind that was asked for.
  "bad-reply": family("bench"),
  // An instrument with no SCPI error queue has rejected a command.
  "command-refused": family("bench"),
  "error-queue": fails("bench", ({ entries, doing }: { entries: string[]; doing: string }) => {
    const more = entries.length > 5 ? ` and ${entries.length - 5} more` : "";
    return `reported ${entries.slice(0, 5).join("; ")}${more} while ${doing}.`;
  }),
  "bad-command": fails(
    "bench",
    ({ command, entries, doing }: BadCommand) => {
      const what = `"${command}"${doing && ` while ${doing}`}`;
      return entries.length > 0 ? `refused ${what}: ${entries.slice(0, 3).join("; ")}.` : `does not answer ${what}.`;
    },
    ({ header, kind }) =>
      `${kind === "value" ? "Check that value against its limits. " : ""}If its manual spells the command otherwise, add ` +
      `replace: { "${header}": "ITS:SPELLING" } to its entry in the bench file. "" leaves out one that it can do without.`,
  ),
  "command-needed": refuses(
    "operator",
    ({ header }: { header: string }) => `the bench file's "replace" does away with ${header}, which the driver needs.`,
    "Remove that line, or give the instrument's own spelling of the command.",
  ),
  // A test of `check` got an answer, and it was wrong.
  misbehaves: family("bench"),
  "outputs-live": refuses(
    "operator",
    ({ outputs }: { outputs: string[] }) =>
      `The outputs were not tested, since there is a voltage on ${outputs.join(", ")}.`,
    'Run "tunebench off", and take the leads off the supplies.',
  ),
  "runs-would-stop": notes(
    "bench",
    ({ cause }: { code: string; cause: string }) =>
      `Runs will refuse this sweep, unless their database holds a calibration from calibrate-vna. ${cause}`,
  ),
  // No driver knows its identity.
  "unknown-instrument": family("bench"),
  // It is not what the driver in the bench file serves.
  "wrong-instrument": family("operator"),
  // It answers, but is in its bootloader, has no device behind it, or its software is too old.
  "instrument-not-ready": family("bench"),
  // A frequency, level, channel or voltage that the instrument does not have.
  "setting-out-of-range": refuses<Case>("operator", asWritten, adviceOf),
  // A bench file that cannot be read or is wrong, or a file that it names.
  "bad-bench-file": refuses("operator", asWritten),
  // A user's driver or procedure file that cannot be loaded, or a driver that lacks a part.
  "bad-module": refuses("operator", asWritten),
  "out-of-reach": fails(
    "bench",
    ({ name, needed, reached }: { name: string; needed: string; reached: string; advice: string }) =>
      `${name}: the board needs ${needed}, and the bench reaches ${reached}.`,
    adviceOf,
  ),
  "not-checked": notes(
    "bench",
    ({ instrument }: { instrument: string }) => `${instrument} was not checked: it is silent, and its power is off.`,
    "If it should answer without that power, check its resource, unit and framing in the bench file.",
  ),
  "not-listed": notes(
    "bench",
    ({ list, cause }: { list: "serial" | "visa"; cause: string }) =>
      `${list === "serial" ? "The serial ports" : "USB and GPIB instruments"} could not be listed: ${cause}`,
  ),
  "wire-trace-ended": notes(
    "bench",
    ({ path, cause }: { path: string; cause: string }) => `The trace in ${path} ends here: ${cause}`,
  ),
};
