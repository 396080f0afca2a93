import type { VoltageRange } from "../../src/board/limits.js";
import { type BiasScale, voltsOf } from "../../src/board/scale.js";

/** A line of text for a bias board, and the pattern of its answer. See templates.ts. */
export interface TextCommand {
  readonly command: string;
  readonly reply?: string;
  /** Set for a meter whose reply the bench file leaves open: the unit that may follow its number. */
  readonly unit?: string;
}

type TextQuery = TextCommand & { readonly reply: string };

/** Where on a module a setpoint or a code is written. */
export type SourceAddress =
  | { readonly register: number }
  | { readonly coil: number; readonly bits: number }
  | (TextCommand & { readonly query?: TextQuery });

/** An output of a module. A bank's code is a count that stands for itself. */
export interface ModuleSource {
  readonly kind: "module";
  readonly instrument: string;
  readonly at: SourceAddress;
  readonly voltsPerCount: number;
  readonly minCount: number;
  readonly maxCount: number;
  /** The count that gives 0 V: half of the range on an offset-binary DAC. */
  readonly zeroCount: number;
}

export interface SupplySource {
  readonly kind: "supply";
  readonly instrument: string;
  readonly channel: number;
  /** Left out, the current limit is the least that is sure to work. */
  readonly amperes?: number;
}

export interface RelayWiring {
  readonly instrument: string;
  readonly at:
    | { readonly coil: number; readonly count: number; readonly negativeWhenOn: boolean }
    | { readonly positive: string; readonly negative: string; readonly reply?: string };
  readonly settleMs: number;
}

export interface MeterWiring {
  readonly instrument: string;
  readonly at: { readonly register: number; readonly table: "input" | "holding" } | TextQuery;
  readonly voltsPerCount: number;
  readonly offsetVolts: number;
  readonly signed: boolean;
  readonly behindRelay: boolean;
}

/** Where one control comes from, with presets and defaults filled in. */
export interface Wiring {
  readonly control: string;
  readonly isCode: boolean;
  readonly source: ModuleSource | SupplySource;
  readonly gain: number;
  readonly offsetVolts: number;
  readonly inverted: boolean;
  readonly toleranceVolts: number;
  /** The bench file's `settle`, if it has one. */
  readonly settleMs?: number;
  readonly relay?: RelayWiring;
  readonly meter?: MeterWiring;
}

/** True for an output of a text board that has neither a `query` nor a `readBack`. */
export function isBlind({ source, meter }: Wiring): boolean {
  return source.kind === "module" && "command" in source.at && !source.at.query && !meter;
}

/** The voltages at the board, given those that the source itself can make. */
export function scaleOf(wiring: Wiring, source: VoltageRange & { stepVolts: number }): BiasScale {
  const { gain, offsetVolts, relay, inverted } = wiring;
  const steps = { gain, offsetVolts, stepVolts: source.stepVolts * gain, minVolts: 0, maxVolts: 0 };
  const [low, high] = [source.minVolts, source.maxVolts].map((volts) =>
    voltsOf(steps, Math.trunc((volts / source.stepVolts) * (1 + 1e-12))),
  );
  if (relay) return { ...steps, minVolts: 0 - high, maxVolts: high };
  return inverted ? { ...steps, minVolts: 0 - high, maxVolts: 0 - low } : { ...steps, minVolts: low, maxVolts: high };
}

export function moduleScale(wiring: Wiring, { voltsPerCount, minCount, maxCount, zeroCount }: ModuleSource): BiasScale {
  const [minVolts, maxVolts] = [minCount, maxCount].map((count) => voltsPerCount * (count - zeroCount));
  const scale = scaleOf(wiring, { stepVolts: voltsPerCount, minVolts, maxVolts });
  // Behind a relay or an inverter a count no longer rises with the voltage, so codes stay signed steps from 0 V.
  return zeroCount > 0 && !wiring.inverted && !wiring.relay ? { ...scale, zeroCount } : scale;
}

/** As far as the file tells: a supply that has not been asked is taken to cover the board's range in 1 mV steps. */
export function expectedScale(wiring: Wiring, { minVolts, maxVolts }: VoltageRange): BiasScale {
  if (wiring.source.kind === "module") return moduleScale(wiring, wiring.source);
  const range = { minVolts: Math.min(0, minVolts), maxVolts: Math.max(0, maxVolts) };
  return { ...range, gain: wiring.gain, stepVolts: 1e-3 * wiring.gain, offsetVolts: wiring.offsetVolts };
}

/** True for an instrument that makes, switches or measures a control. */
export function hasPartInBias(wiring: readonly Wiring[], instrument: string): boolean {
  return wiring.some(({ source, relay, meter }) =>
    [source, relay, meter].some((part) => part?.instrument === instrument),
  );
}
