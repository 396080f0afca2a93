import type { SimDevice } from "../device.js";
import type { SimSupplyOptions } from "./channel.js";
import { simDp832 } from "./dp832.js";
import { simE3631a } from "./e3631a.js";
import { simE36312a } from "./e36312a.js";
import { simKa3005p } from "./ka3005p.js";
import { simKeithley2400 } from "./keithley2400.js";
import { simRd6006 } from "./rd6006.js";
import { simHmc804x, simHmp } from "./rohde-schwarz.js";
import { simB2900, simKeithley2450 } from "./source-meters.js";
import { simSpd3303x } from "./spd3303x.js";

/** By the name of the driver that talks to each. */
export const SIM_SUPPLIES: Readonly<Record<string, (options: SimSupplyOptions) => SimDevice>> = {
  e36312a: simE36312a,
  e3631a: simE3631a,
  dp832: simDp832,
  hmp: simHmp,
  hmc804x: simHmc804x,
  spd3303x: simSpd3303x,
  keithley2400: simKeithley2400,
  keithley2450: simKeithley2450,
  b2900: simB2900,
  ka3005p: simKa3005p,
  rd6006: simRd6006,
};
