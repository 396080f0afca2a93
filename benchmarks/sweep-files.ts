import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gaussian, seededRandom } from "../src/base/random.js";

export const POINTS = 201;

/** A pi-tuner sweep as an analyser saves it: a two-port file per state, with the bias in comments. */
export function writeSweepFiles(folder: string, count: number, digits = 10): void {
  mkdirSync(folder);
  const random = seededRandom(1);
  // Rows are drawn from a pool, as formatting every value afresh would take longer than the benchmark.
  const pool = Array.from({ length: 20_000 }, () =>
    Array.from({ length: 8 }, () => (0.2 * gaussian(random)).toExponential(digits - 1)).join(" "),
  );
  for (let state = 0; state < count; state++) {
    const volts = [6 + (state % 25) / 4, (Math.floor(state / 25) % 25) / 4, Math.floor(state / 625) / 4];
    const head = volts.map((value, at) => `! U_DC${at + 1} = ${value} V\n`).join("");
    const rows = Array.from(
      { length: POINTS },
      (_, point) => `${690e6 + point * 10.05e6} ${pool[Math.floor(random() * pool.length)]}\n`,
    );
    writeFileSync(
      join(folder, `state${state}.s2p`),
      `! Date: 2024-03-05 10:00:00\n${head}# Hz S RI R 50\n${rows.join("")}`,
    );
  }
}
