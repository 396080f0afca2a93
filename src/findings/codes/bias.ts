import { formatQuantity } from "../../base/units.js";
import { asWritten, fails, notes, ofTraces, type Place, stops } from "../kind.js";
import { adviceOf, type Case } from "./instruments.js";

const volts = (level: number): string => formatQuantity(level, "V", 4);

/** A meter's reading of a control voltage. */
export interface ReadBack {
  readonly control: string;
  readonly setVolts: number;
  readonly readVolts: number;
}

export const readBackInWords = ({ control, setVolts, readVolts }: ReadBack): string =>
  `${control} reads back ${volts(readVolts)} but was set to ${volts(setVolts)}`;

export interface WrongReadBack extends ReadBack {
  readonly toleranceVolts: number;
  /** True where the error is small enough for a wrong gain or offset. */
  readonly plausible: boolean;
  /** True where the source is a supply. */
  readonly maySenseRemotely?: boolean;
  /** The state that it keeps out of reach. */
  readonly goal?: string;
}

/** Calibration is no cure for a reading that is far off, or off at 0 V. */
function readBackRemedy(reading: WrongReadBack, at: Place): string {
  const { control, setVolts, toleranceVolts, plausible, maySenseRemotely } = reading;
  const tolerance = `its tolerance of ${volts(toleranceVolts)} under bias.${control}`;
  if (!plausible) {
    const file = `its wiring, and the scale, gain and readBack under bias.${control}`;
    return maySenseRemotely
      ? "Check that the supply is not set to remote (4-wire) sensing: with open sense leads, its output rises far above " +
          `what its meter shows. Then check ${file}.`
      : `Check ${file}: calibrate-bias needs them right to about 10 %.`;
  }
  if (setVolts === 0) return `If that is only the meter's offset, raise ${tolerance}.`;
  const calibration = at.either('"tunebench run calibrate-bias"', "calibrate-bias");
  return `Run ${calibration} to find its gain and offset. If the meter is at fault, raise ${tolerance}.`;
}

/** A supply's channel, and the control or module that it feeds. */
export interface Feed {
  readonly channel: number;
  readonly feeds: string;
}

/** A control voltage that is not known to be at zero. */
export type LiveOutput =
  | { readonly control: string; readonly state: "unknown" }
  | { readonly control: string; readonly state: "unreachable" | "held"; readonly rangeVolts: readonly number[] }
  | { readonly control: string; readonly state: "misreading"; readonly readVolts: number };

function liveInWords(output: LiveOutput): string {
  if (output.state === "unknown") return "level unknown";
  if (output.state === "misreading") return `set to 0 V, but it reads ${volts(output.readVolts)}`;
  const level = [...new Set(output.rangeVolts.map(volts))].join(" to ");
  return output.state === "held"
    ? `held at ${level}, as going further could harm a varactor`
    : `last known at ${level}`;
}

export interface StillLive {
  readonly outputs: readonly LiveOutput[];
  /** The faults that were met on the way down, and what the meters showed, in sentences. */
  readonly remarks: readonly string[];
  readonly advice: readonly string[];
}

/** Why a relay with no meter behind it could not be proved from the trace. */
const UNPROVEN = {
  "no-analyser": {
    says: "the analyser is not at hand to prove its relay",
    remedy: "A hold on the dashboard uses the analyser, and so can prove it.",
  },
  "no-state": { says: "the board has no state at which both signs can be tried without harm", remedy: "" },
  "not-seen": {
    says: "the trace does not tell the two signs apart",
    remedy:
      "Check that the board is on the analyser's cables and has its bias leads. A wider sweep shows more of it, and so " +
      "does a quieter one.",
  },
};

export interface Unproven {
  readonly control: string;
  readonly why: keyof typeof UNPROVEN;
}

const BY_HAND = "Check the voltages with a voltmeter, and turn them down by hand before touching the board.";

/** What the supplies, the bias boards and their meters can show. */
export const BIAS = {
  "read-back-wrong": fails(
    "bench",
    (reading: WrongReadBack) =>
      `${readBackInWords(reading)}${reading.goal ? `, so going on to ${reading.goal} could take a part out of range` : ""}.`,
    readBackRemedy,
  ),
  // With a reading it was found by a meter, and without one from the trace.
  "relay-stuck": fails(
    "bench",
    (found: ReadBack | { control: string }) =>
      "readVolts" in found
        ? `the polarity relay of ${found.control} is stuck, or wired the other way round: ${readBackInWords(found)}.`
        : `the polarity relay of ${found.control} is stuck: at a harmless state, the trace does not show both signs.`,
    ({ control }) => `Check the relay, its power, and polarity under bias.${control} in the bench file.`,
  ),
  "relay-reversed": stops(
    "bench",
    ({ control }: { control: string }) =>
      `The polarity relay of ${control} gives the opposite sign: at a harmless state, the trace turns the wrong way.`,
    ({ control }) =>
      `Check the sign with a voltmeter, then the leads, and polarity under bias.${control} in the bench file.`,
  ),
  "relay-unproven": ofTraces(
    stops(
      "bench",
      ({ control, why }: Unproven) =>
        `No meter shows the sign of ${control}, and ${UNPROVEN[why].says}. A stuck polarity relay would give the ` +
        "wrong sign, which can harm a varactor.",
      ({ why }) =>
        `${UNPROVEN[why].remedy} A readBack with behindRelay in the bench file makes the proof needless.`.trim(),
    ),
  ),
  "current-limit": fails(
    "bench",
    ({ channel, feeds }: Feed & { limitErrorAmperes?: number }) => `channel ${channel} (${feeds}) is in current limit.`,
    ({ limitErrorAmperes: error }) =>
      error
        ? `This supply sets its limit only to ±${formatQuantity(error, "A")}, so raise current in the bench file.`
        : "Look for a short, or a varactor fitted the wrong way round.",
  ),
  "protection-tripped": fails(
    "bench",
    ({ channel, feeds }: Feed) => `channel ${channel} (${feeds}) has tripped its protection.`,
    "Look for another source that drives it, then clear the trip.",
  ),
  // A bias board or supply has lost a setpoint, a relay's position or its output.
  "bias-reset": fails("bench", asWritten),
  // A supply's setting reads back wrong. `inStep` says that its replies can still be trusted.
  "setting-not-taken": fails<Case & { inStep?: true }>("bench", asWritten, adviceOf),
  // A bias board's power does not come up, or the board stays silent with it.
  "no-power": fails("bench", asWritten),
  "switched-off": fails("operator", () => "The bias outputs were switched off."),
  "still-live": fails(
    "bench",
    ({ outputs, remarks }: StillLive) => {
      const live = outputs.map((output) => `${output.control} (${liveInWords(output)})`).join(", ");
      const found = live
        ? `May still be live: ${live}.`
        : "No control voltage was found live, but not every output is known to be in its safe state.";
      return [found, ...remarks].join(" ");
    },
    ({ outputs, advice }) => (outputs.length > 0 ? [...advice, BY_HAND] : advice).join(" "),
  ),
  "no-read-back": notes(
    "bench",
    ({ control, settleSeconds }: { control: string; settleSeconds: number }) =>
      `${control} has no read-back: each step waits ${formatQuantity(settleSeconds, "s")}, and a wrong voltage would go unseen.`,
  ),
  "relay-not-sensed": notes(
    "bench",
    ({ control }: { control: string }) =>
      `${control} is not sensed behind its polarity relay, so a run proves the relay from the trace each time it switches.`,
  ),
  "voltages-unread": notes("bench", ({ cause }: { cause: string }) => `The voltages could not be read. ${cause}`),
};
