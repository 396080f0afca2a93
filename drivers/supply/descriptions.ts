import { b2900 } from "./b2900.js";
import { dp832 } from "./dp832.js";
import { e3631a } from "./e3631a.js";
import { e36312a } from "./e36312a.js";
import { keithley2400, keithley2450 } from "./keithley.js";
import { hmc804x, hmp } from "./rohde-schwarz.js";
import type { ScpiSupplyDescription } from "./scpi-description.js";
import { spd3303x } from "./spd3303x.js";

export const SCPI_SUPPLIES = { e36312a, e3631a, dp832, hmp, hmc804x, spd3303x, keithley2400, keithley2450, b2900 };

/**
 * The built-in SCPI supplies, by their `driver` names, each as the first model of its family. Spread one into
 * `scpiSupply({ … })` to change a part of it, such as its identity and channels.
 */
export const supplyDescriptions = Object.fromEntries(
  Object.entries(SCPI_SUPPLIES).map(([name, { models }]) => [name, models?.[0]]),
) as Readonly<Record<keyof typeof SCPI_SUPPLIES, ScpiSupplyDescription>>;
