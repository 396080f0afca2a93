import type { InstrumentError } from "../errors.js";
import type { BiasScale, BiasScales } from "./scale.js";

export interface ChannelReading {
  readonly volts: number;
  /** What the instrument says is wrong: a current limit, a trip, an output that has gone off. */
  readonly fault?: InstrumentError;
}

export interface ChannelSetting extends ChannelReading {
  /** False while the output is switched off or unpowered, so that it falls to zero whatever its setpoint. */
  readonly on: boolean;
}

export interface PolarityRelay {
  readonly instrument: string;
  /** True where the read-back is taken behind the contacts, so that it carries the sign. */
  readonly sensed: boolean;
  readonly settleMs: number;
  /** By the coil, which may differ from the contacts. Undefined where relays that switch together disagree. */
  isReversed(): Promise<boolean | undefined>;
  set(reversed: boolean): Promise<void>;
}

/** The source of one control voltage. With a relay, its setpoints are magnitudes. */
export interface BiasChannel {
  readonly control: string;
  readonly instrument: string;
  readonly scale: BiasScale;
  /** How long a step takes. Without read-back, all of it is waited for. */
  readonly settleMs: number;
  /** How far the read-back may lie from the setpoint in a state that is stored. */
  readonly toleranceVolts: number;
  /** True where writes made together to this instrument travel in one message. */
  readonly joinsWrites: boolean;
  readonly relay?: PolarityRelay;
  readonly measure?: () => Promise<ChannelReading>;
  /** `hurried` does not wait for a slow power supply to say whether a board that answers has power. */
  setting(hurried?: boolean): Promise<ChannelSetting>;
  write(volts: number): Promise<void>;
}

/** Everything on a bench that makes bias. Instruments are connected when first needed. */
export interface BiasHardware {
  /** In the order of the board's control voltages. */
  readonly channels: readonly BiasChannel[];
  /** With every channel at zero: clears setpoints left in outputs that are off, protects them, and switches on. */
  switchOn(): Promise<void>;
  /** Puts these channels, which are at zero, in their safe state; if they are all, the bias board's power too. */
  switchOff(controls: readonly string[]): Promise<void>;
  /** Lets every instrument that has failed be tried again, on a new connection. */
  retry(): void;
}

export function scalesOf(channels: readonly BiasChannel[]): BiasScales {
  return Object.fromEntries(channels.map(({ control, scale }) => [control, scale]));
}
