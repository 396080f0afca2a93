// Run it with: tunebench run c1-scan.ts --bench bench.yaml --set steps=25
import { defineProcedure, linear, quantity, z } from "tunebench";

export default defineProcedure({
  name: "c1-scan",
  description: "Step U_DC1 of a pi-tuner, and check the least insertion loss",
  parameters: z.object({
    steps: z.int().min(2).default(13).describe("Voltages from 0 to 12 V"),
    frequency: quantity("Hz").default(900e6).describe("Where the loss is taken"),
  }),
  async run({ bench, parameters, check }) {
    bench.plan(parameters.steps);
    let best = { U_DC1: 0, lossDb: Number.POSITIVE_INFINITY };
    for (const U_DC1 of linear(0, 12, parameters.steps)) {
      // Checks the limits, moves safely, waits for the bias to settle, sweeps, and commits the trace.
      const trace = await bench.measure({ U_DC1, U_DC2: 0, U_DC3: 5 });
      const lossDb = -trace.db("S21", parameters.frequency);
      if (lossDb < best.lossDb) best = { U_DC1, lossDb };
    }
    check("least insertion loss", best.lossDb, { max: 3, unit: "dB" });
    return best;
  },
});
