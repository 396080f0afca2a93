import type { VoltageRange } from "../board/limits.js";
import type { Instrument } from "./instruments.js";

export interface SupplyChannel extends VoltageRange {
  readonly stepVolts: number;
  /** By how much the true current limit may differ from its setting. The default limit is raised by as much. */
  readonly limitErrorAmperes?: number;
}

export interface SupplyReading {
  /** Measured at the terminals; 0 where an output that is off cannot be measured. */
  readonly volts: number;
  readonly state: "off" | "regulating" | "current-limit" | "tripped";
}

/** A DC supply. Channels count from 1. Every method reports the instrument's own errors. */
export interface Supply extends Instrument {
  readonly channels: readonly SupplyChannel[];
  /** What leaves a channel harmless once it is at 0 V: switching it off, or keeping it on because off is not 0 V. */
  readonly safeState: "off" | "on-at-zero";
  /** How long an unloaded output takes to fall to 1 % of a step. */
  readonly fallMs: number;
  /** For a meter that shows the setpoint as soon as the output is near it: how near. */
  readonly blindVolts?: number;
  /** Sets the current limit, and over-voltage protection where there is any, each to the nearest that it can do. */
  protect(channel: number, limits: { readonly amperes: number; readonly overVolts: number }): Promise<void>;
  /** Resolves once the instrument has taken the value. */
  setVolts(channel: number, volts: number): Promise<void>;
  setting(channel: number): Promise<{ readonly volts: number; readonly on: boolean }>;
  measure(channel: number): Promise<SupplyReading>;
  switchOn(channel: number): Promise<void>;
  /** Sets 0 V and enters `safeState`. */
  makeSafe(channel: number): Promise<void>;
}
