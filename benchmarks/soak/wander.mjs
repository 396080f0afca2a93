import { writeSync } from "node:fs";
import { defineProcedure } from "tunebench";

// A user's procedure that jumps between random states, and reports each as soon as it is told that it is stored.
export default defineProcedure({
  name: "wander",
  async run({ bench, random }) {
    for (let count = 1; count <= 30; count++) {
      const U_DC1 = 12 * random();
      await bench.measure({ U_DC1, U_DC2: U_DC1 - 15 * random(), U_DC3: 12 * random() });
      writeSync(1, `${count} states stored\n`);
    }
  },
});
