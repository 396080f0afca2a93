import { type Finding, finding } from "../../findings/finding.js";
import type { Calibration } from "../../records/network.js";
import { magnitude } from "../complex.js";
import { corrects } from "./methods.js";
import { type Direction, termsAt } from "./terms.js";

/** A return loss of 8 dB. An analyser's port with its cable is better than that, even uncorrected. */
const WORST_MATCH = 0.4;
/** A port may be worse at this share of the frequencies, as at the edge of its range. */
const EDGE_SHARE = 0.05;

/**
 * Any sweeps give error terms, and the standards then read as perfect. What shows a wrong one is that the terms describe
 * no real analyser: whatever it reflected appears as the mismatch of a port.
 */
export function implausible(calibration: Calibration): Finding | undefined {
  const { method, frequencies } = calibration;
  const directions: Direction[] = corrects(method, ["S22"]) ? ["forward", "reverse"] : ["forward"];
  for (const term of ["sourceMatch", "loadMatch"] as const) {
    for (const direction of directions) {
      const sizes = frequencies.map((_, point) => magnitude(termsAt(calibration, direction, point)[term]));
      if (sizes.filter((size) => size > WORST_MATCH).length <= EDGE_SHARE * sizes.length) continue;
      const size = sizes.reduce((a, b) => Math.max(a, b));
      const port = (direction === "forward") === (term === "sourceMatch") ? 1 : 2;
      const hz = frequencies[sizes.indexOf(size)];
      return finding("calibration-implausible", { port, atThru: term === "loadMatch", size, hz });
    }
  }
  return undefined;
}
