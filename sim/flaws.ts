import { gaussian, type Random } from "../src/base/random.js";
import { suggest } from "../src/base/suggest.js";
import { parseQuantity, type Unit } from "../src/base/units.js";
import { InputError } from "../src/findings/errors.js";

/** The ordinary imperfections of a simulated bench, in SI units. */
export interface Flaws {
  /** The time constant of the RC filter between each meter and the board. */
  readonly filter: number;
  /** Volts added to every output that is not set to 0 V. Left out, each draws an error from its data sheet. */
  readonly setError?: number;
  /** Volts added to every reading. Left out, each meter draws an error from its data sheet. */
  readonly readError?: number;
  /** The RMS noise of a reading, in volts. */
  readonly readNoise: number;
  /** How long a meter keeps showing one reading. */
  readonly meterLag: number;
  /** The capacitance on each output of a supply, which it charges in current limit. */
  readonly bypass: number;
  /** By how many amperes a supply's current limit falls short. Left out, it follows from the data sheet. */
  readonly limitError?: number;
  /** How fast the delay of the analyser's cables changes at first, in seconds per minute. */
  readonly drift: number;
  /** The directivity and source match that the analyser's calibration leaves, in dB. */
  readonly residue: number;
  /** With the antenna on: the reflection off people who move near it, in dB. */
  readonly echo: number;
}

const ORDINARY: Flaws = {
  filter: 2e-3,
  readNoise: 3e-4,
  meterLag: 2e-3,
  bypass: 10e-6,
  drift: 0.01e-12,
  residue: -60,
  echo: -Infinity,
};
const TIMELESS = { filter: 0, meterLag: 0, bypass: 0, drift: 0 };
export const NO_FLAWS: Flaws = {
  ...TIMELESS,
  setError: 0,
  readError: 0,
  readNoise: 0,
  limitError: 0,
  residue: -Infinity,
  echo: -Infinity,
};

/** By the names that `sim --flaw` takes: the key, its unit, and the least and greatest size. */
export const FLAW_NAMES: Readonly<Record<string, readonly [keyof Flaws, Unit, number, number]>> = {
  filter: ["filter", "s", 0, 2],
  "set-error": ["setError", "V", -1, 1],
  "read-error": ["readError", "V", -10, 10],
  "read-noise": ["readNoise", "V", 0, 0.1],
  "meter-lag": ["meterLag", "s", 0, 2],
  bypass: ["bypass", "F", 0, 0.01],
  "limit-error": ["limitError", "A", 0, 0.1],
  drift: ["drift", "s", 0, 1e-8],
  residue: ["residue", "dB", -200, -20],
  echo: ["echo", "dB", -200, -20],
};

/** The ordinary flaws with `sizes` in their place, or none for false. Those that need time act only in real time. */
export function flawsOf(sizes: Partial<Flaws> | false | undefined, realtime: boolean): Flaws {
  return sizes === false ? NO_FLAWS : { ...ORDINARY, ...sizes, ...(!realtime && TIMELESS) };
}

/** Reads "filter=20ms" or "residue=off". Throws an `InputError`. */
export function parseFlaw(text: string, realtime: boolean): Partial<Flaws> {
  const [name, value = ""] = text.split("=");
  if (!Object.hasOwn(FLAW_NAMES, name)) {
    throw new InputError(`--flaw ${text}: "${name}" is not a flaw. ${suggest(name, Object.keys(FLAW_NAMES))}`);
  }
  const [key, unit, least, most] = FLAW_NAMES[name];
  if (value === "off") return { [key]: NO_FLAWS[key] };
  const size = parseQuantity(value, unit);
  if (size === undefined || size < least || size > most) {
    throw new InputError(`--flaw ${text}: ${name} takes "off", or a size from ${least} to ${most} ${unit}.`);
  }
  if (size > 0 && key in TIMELESS && !realtime) throw new InputError(`--flaw ${text} acts only with --realtime.`);
  return { [key]: size };
}

/** What a data sheet promises of one channel. Each voltage error is a share of the value, plus volts. */
export interface Accuracy {
  readonly set: readonly [share: number, volts: number];
  readonly read: readonly [share: number, volts: number];
  readonly limitAmperes?: number;
}

/** A typical unit uses up to this much of its data sheet's allowance. */
const TYPICAL = 0.6;

/** The errors of one output and its meter. */
export class ChannelErrors {
  /** By how much the current limit falls short of its setting. */
  readonly missingAmperes: number;
  private readonly setError: (volts: number) => number;
  private readonly readError: (volts: number) => number;
  private held = { volts: 0, at: -Infinity };

  constructor(
    readonly flaws: Flaws,
    accuracy: Accuracy,
    private readonly random: Random,
  ) {
    const draw = (allowed: Accuracy["set"], flaw: "setError" | "readError"): ((volts: number) => number) => {
      const [share, offset] = allowed.map((most) => TYPICAL * most * (2 * random() - 1));
      return (volts) => flaws[flaw] ?? share * volts + offset;
    };
    this.setError = draw(accuracy.set, "setError");
    this.readError = draw(accuracy.read, "readError");
    this.missingAmperes = flaws.limitError ?? TYPICAL * (accuracy.limitAmperes ?? 0);
  }

  /** The true voltage for a setpoint. */
  output(volts: number): number {
    return volts === 0 ? 0 : volts + this.setError(volts);
  }

  /** What the meter shows for a true voltage. */
  reading(volts: number): number {
    const now = performance.now();
    if (now - this.held.at >= 1000 * this.flaws.meterLag) {
      this.held = { volts: volts + this.readError(volts) + this.flaws.readNoise * gaussian(this.random), at: now };
    }
    return this.held.volts;
  }
}
