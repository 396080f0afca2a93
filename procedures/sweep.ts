import {
  type Axes,
  defineProcedure,
  grid,
  InputError,
  parseBands,
  parseStateList,
  varactorsOf,
  z,
} from "../src/index.js";

const AXIS = "5, a list as 0,1.5,3, or from:to:count as 0:12:5";

export default defineProcedure({
  name: "sweep",
  description: "Measure every legal state of a grid of voltages, or of a list",
  parameters: (board) => {
    const axis = (what: string): z.ZodOptional<z.ZodString> =>
      z
        .string()
        .optional()
        .meta({ unit: "V", description: `${what}: ${AXIS}` });
    return z.object({
      ...Object.fromEntries(board.controls.map((control) => [control, axis("Control voltage")])),
      ...Object.fromEntries(
        varactorsOf(board).map(({ name, maxVolts }) => [name, axis(`Reverse voltage, up to ${maxVolts} V`)]),
      ),
      states: z.string().optional().meta({ file: true, description: "A CSV file with a column per control voltage" }),
      bands: z.string().optional().describe("Sweep only these bands, such as B8-DL,B40"),
      order: z
        .enum(["short", "given"])
        .default("short")
        .describe("Keep travel and relay switching low, or keep your order"),
    });
  },
  async run({ parameters: { states: file, bands, order, ...rest }, board, bench, log, warn, readFile }) {
    const axes: Axes = rest;
    let states = file === undefined ? undefined : parseStateList(await readFile(file), file, board.controls);
    if (states && Object.keys(axes).length > 0)
      throw new InputError("Give either a list of states or voltages to sweep, not both.");
    if (!states) {
      const { skipped, held, states: legal } = grid(board, axes);
      if (skipped > 0) warn(`Skipped ${skipped} illegal of the grid's ${skipped + legal.length} states.`);
      if (held.length > 0) log(`Not given, so held at 0 V: ${held.join(", ")}.`);
      states = legal;
    }
    const ordered = bench.plan(states);
    if (bands !== undefined) await bench.configure({ bands: parseBands(bands, board.bands) });
    for (const bias of order === "given" ? states : ordered) await bench.measure(bias);
  },
});
