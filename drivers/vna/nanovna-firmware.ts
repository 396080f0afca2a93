import { parseQuantity } from "../../src/base/units.js";
import type { VnaLimits } from "../../src/bench/instruments.js";
import { lastingFault } from "../faults.js";
import type { NanoShell } from "./nanovna-shell.js";

export interface Firmware {
  readonly identity: string;
  readonly limits: VnaLimits;
  readonly minPoints: number;
  /** What `bandwidth` takes: DiSlord's divider, the original's hertz, or there is no such command. */
  readonly bandwidth: "divider" | "hertz" | "none";
  /** Whether `scan` takes a mask and prints its own results. */
  readonly masks: boolean;
  /** True where it is known to load its last saved calibration at every scan. */
  readonly reloads: boolean;
  /** Above this it works on high harmonics. */
  readonly dependableHz: number;
}

/** The most points of a NanoVNA-F's scan, by its version. Later firmware of the V2 takes 301, which is not relied on. */
const F_POINTS: Readonly<Record<string, number>> = { 2: 201, 3: 801 };

/** Asks the shell what it is, and throws unless it is a NanoVNA. */
export async function firmwareOf(shell: NanoShell): Promise<Firmware> {
  await shell.clearLine();
  const info = (await shell.run("info")).join("\n");
  const [version = "unknown"] = await shell.run("version");
  // The original firmware 0.7.0 has no `info`.
  const known = info === "info?" ? /^v?0\.\d+\.\d|NanoVNA/i.test(version) : /NanoVNA/i.test(info);
  if (!known || /tinySA/i.test(info + version)) {
    const name = info === "info?" ? version : info.split("\n")[0];
    throw lastingFault(
      shell.link.name,
      "wrong-instrument",
      `is not a NanoVNA: it calls itself "${name.slice(0, 80)}".`,
    );
  }
  const [reply = ""] = await shell.run("bandwidth");
  const bandwidth = /^bandwidth \d+ \(/.test(reply) ? "divider" : /^usage/i.test(reply) ? "hertz" : "none";
  const divider = bandwidth === "divider";
  const model = /(?:Board|Model): *(.+)/.exec(info)?.[1] ?? "NanoVNA";
  const fPoints = F_POINTS[/NanoVNA-F[ _]V(\d)/i.exec(model)?.[1] ?? ""];
  const [minHz = divider ? 600 : 50e3, maxHz = 2.7e9] = rangeIn(info);
  const maxPoints = Number(/\bp:(\d+)/.exec(info)?.[1] ?? fPoints ?? 101);
  return {
    identity: `${model}, firmware ${version}`,
    limits: { minHz, maxHz, maxPoints, onePath: true },
    minPoints: /NanoVNA-F/i.test(model) ? 11 : 2,
    bandwidth,
    masks: divider || fPoints > 0 || !/^v?0\.([0-6]\.|7\.0)/.test(version),
    reloads: !divider && !fPoints,
    dependableHz: fPoints ? maxHz : 1.5e9,
  };
}

/** A NanoVNA-F gives its range as "Frequency: 50k ~ 3GHz". */
function rangeIn(info: string): (number | undefined)[] {
  const ends = /Frequency: *(\d+(?:\.\d+)? ?[kMG])(?:Hz)? *~ *(\d+(?:\.\d+)? ?[kMG])/.exec(info)?.slice(1) ?? [];
  return ends.map((end) => parseQuantity(`${end}Hz`, "Hz"));
}
