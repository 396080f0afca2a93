import type { FoundSetup } from "../../src/bench/instruments.js";
import type { Settings } from "./driver.js";

export const DEFAULT_IFBW_HZ = 10_000;
/** 0.1 V peak in 50 Ω, which is still a small signal to a varactor at zero bias. */
export const DEFAULT_POWER_DBM = -10;

export type Levels = Record<"ifbwHz" | "powerDbm", number>;

/** The levels to set: those that were chosen, or else with `asFound` those that were `found`, or else the defaults. */
export function levelsFor(settings: Settings, found: FoundSetup, defaultIfbwHz = DEFAULT_IFBW_HZ): Levels {
  const { ifbwHz = defaultIfbwHz, powerDbm = DEFAULT_POWER_DBM } = settings.asFound ? found : {};
  return { ifbwHz: settings.ifbwHz ?? ifbwHz, powerDbm: settings.powerDbm ?? powerDbm };
}

export function parametersOf(ports: 1 | 2, onePath: boolean): string[] {
  if (ports === 1) return ["S11"];
  return onePath ? ["S11", "S21"] : ["S11", "S12", "S21", "S22"];
}
