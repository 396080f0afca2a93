import type { Supply } from "../../src/bench/supply.js";
import type { Link, LinkOptions, SerialSettings } from "../transport/link.js";
import type { ScpiSupplyDescription } from "./scpi-description.js";

export interface SupplyOptions extends LinkOptions {
  /** The least time between commands, in place of the driver's own. */
  readonly gapMs?: number;
  /** Where the leads are, on a unit with two sets of terminals. By default the unit's own choice stands. */
  readonly terminals?: "front" | "rear";
}

/** Where a supply is. */
interface SupplyAddress {
  readonly resource: string;
  readonly options: SupplyOptions;
  /** Connects. `serial` holds the factory settings, which those of the bench file override. */
  link(serial?: SerialSettings): Promise<Link>;
}

export interface SupplyDriver {
  /** The `*IDN?` replies of its models. A driver with none must be named in the bench file. */
  readonly identity?: RegExp;
  /** The descriptions that a SCPI driver was made from. */
  readonly models?: readonly ScpiSupplyDescription[];
  /** For a dry run's estimate: its fall time, its pause between commands, and how many pauses a setting and a reading take. */
  readonly pace?: Readonly<Record<"fallMs" | "pauseMs" | "pausesPerWrite" | "pausesPerRead", number>>;
  /** Changes no output and no setting. The supply gets one call at a time, with channel and voltage in range. */
  open(address: SupplyAddress): Promise<Supply>;
}

/** The value in range that is nearest to `value`. */
export function within(value: number, [lowest, highest]: readonly [number, number]): number {
  return Math.min(highest, Math.max(lowest, value));
}
