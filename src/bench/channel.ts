import type { BiasScale, BiasScales } from "../board/scale.js";
import type { InstrumentError } from "../findings/errors.js";

export interface ChannelReading {
  readonly volts: number;
  /** What the instrument says is wrong: a current limit, a trip, an output that has gone off. */
  readonly fault?: InstrumentError;
  /** True where the fault is a current limit, which is normal while a capacitor charges. */
  readonly limited?: boolean;
}

export interface ChannelSetting {
  /** Undefined where the source cannot be asked, and has not been set over this connection. */
  readonly volts: number | undefined;
  /** False while the output is switched off or unpowered, so that it falls to zero whatever its setpoint. */
  readonly on: boolean;
  readonly fault?: InstrumentError;
}

export interface PolarityRelay {
  readonly instrument: string;
  /** True where the read-back is taken behind the contacts, so that it carries the sign. */
  readonly sensed: boolean;
  /** True where the coil cannot be asked, so that a reset may release it unnoticed. */
  readonly blind?: boolean;
  readonly settleMs: number;
  /** By the coil, which may differ from the contacts. Undefined where it is unknown, or a pair of relays disagrees. */
  isReversed(): Promise<boolean | undefined>;
  set(reversed: boolean): Promise<void>;
}

/** How long a channel's steps take. */
export interface ChannelTiming {
  /** Waited after every step, whatever a meter shows: the bench file's `settle`, or without a meter its default. */
  readonly settleMs: number;
  /** The time that the source itself takes to fall to 1 % of a step, as far as that is known. */
  readonly fallMs: number;
}

/** The source of one control voltage. With a relay, its setpoints are magnitudes. */
export interface BiasChannel extends ChannelTiming {
  readonly control: string;
  readonly instrument: string;
  readonly scale: BiasScale;
  /** How far the read-back may lie from the setpoint in a state that is stored. */
  readonly toleranceVolts: number;
  /** Within this distance of the setpoint, the meter shows the setpoint and not the output. */
  readonly blindVolts?: number;
  /** True on a bias board, where a reset zeroes all the outputs and yet leaves them ready to take a new setpoint. */
  readonly resetsUnnoticed: boolean;
  /** True where neither the setpoint nor the voltage can be asked for. */
  readonly blind?: boolean;
  /** True on a supply, which regulates the voltage on its sense leads if it was left in 4-wire mode. */
  readonly maySenseRemotely?: boolean;
  readonly relay?: PolarityRelay;
  readonly measure?: () => Promise<ChannelReading>;
  /** `hurried` does not wait for a slow power supply to say whether a board that answers has power. */
  setting(hurried?: boolean): Promise<ChannelSetting>;
  write(volts: number): Promise<void>;
}

/** The source of a switched capacitor bank's code, which stands where a voltage's source has volts. */
export type CodeChannel = Pick<
  BiasChannel,
  "control" | "instrument" | "scale" | "settleMs" | "blind" | "setting" | "write"
>;

/** Everything on a bench that makes bias. Instruments are connected when first needed. */
export interface BiasHardware {
  /** In the order of the board's control voltages. */
  readonly channels: readonly BiasChannel[];
  readonly codes: readonly CodeChannel[];
  /** With every channel at zero: clears setpoints left in outputs that are off, protects them, and switches on. */
  switchOn(): Promise<void>;
  /** Puts these channels, which are set to zero, in their safe state; if they are all, the bias board's power too. */
  switchOff(controls: readonly string[]): Promise<void>;
  /** Switches off channels that do not follow their setpoints: by their own switch, or with `power` by their board's. */
  cutOff(controls: readonly string[], power: boolean): Promise<void>;
  /** Lets every instrument that has failed be tried again, on a new connection. */
  retry(): void;
}

export function scalesOf({ channels, codes }: BiasHardware): BiasScales {
  return Object.fromEntries([...channels, ...codes].map(({ control, scale }) => [control, scale]));
}
