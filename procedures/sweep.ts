import {
  type Axes,
  type Bias,
  defineProcedure,
  grid,
  InputError,
  nearestStates,
  type ProcedureContext,
  parseBands,
  parseStateList,
  planStates,
  varactorsOf,
  z,
} from "../src/index.js";

const choices = {
  states: z.string().optional().meta({ file: true, description: "A CSV file with a column per control voltage" }),
  plan: z.int().min(1).max(2000).optional().describe("In place of a grid: this many states, spread for a fit"),
  bands: z.string().optional().describe("Sweep only these bands, such as B8-DL,B40"),
  order: z
    .enum(["short", "given"])
    .default("short")
    .describe("Keep travel and relay switching low, or keep your order"),
};

export default defineProcedure({
  name: "sweep",
  description: "Measure every legal state of a grid of voltages, or of a list",
  parameters: (board) =>
    z.object({
      ...Object.fromEntries(board.controls.map((control) => [control, axis("5, or 0,1.5,3, or from:to:count")])),
      ...Object.fromEntries(
        varactorsOf(board).map(({ name, maxVolts }) => [name, axis(`Or by reverse voltage, to ${maxVolts} V`)]),
      ),
      ...choices,
    }),
  async run(context) {
    const { parameters, board, bench } = context;
    const states = await chosenStates(context);
    const ordered = bench.plan(states);
    if (parameters.bands !== undefined) await bench.configure({ bands: parseBands(parameters.bands, board.bands) });
    // Asking one state ahead lets the bias move on while the last trace is committed.
    let last: Promise<unknown> | undefined;
    for (const bias of parameters.order === "given" ? states : ordered) {
      const next = bench.measure(bias);
      await last;
      last = next;
    }
    await last;
  },
});

function axis(description: string): z.ZodOptional<z.ZodString> {
  return z.string().optional().meta({ unit: "V", description });
}

async function chosenStates(context: ProcedureContext<z.output<z.ZodObject<typeof choices>>>): Promise<Bias[]> {
  const { board, bench, readFile, log, warn } = context;
  const { states: file, plan, bands: _bands, order: _order, ...rest } = context.parameters;
  const axes: Axes = rest;
  if ([file, plan, Object.keys(axes)[0]].filter((given) => given !== undefined).length > 1) {
    throw new InputError("Give only one of: voltages to sweep, a list of states, or a plan.");
  }
  if (file !== undefined) return parseStateList(await readFile(file), file, board.controls);
  if (plan !== undefined) return nearestStates({ board }, bench.scales, planStates(board, plan));
  const { skipped, held, states } = grid(board, axes);
  if (skipped > 0) warn(`Skipped ${skipped} illegal of the grid's ${skipped + states.length} states.`);
  if (held.length > 0) log(`Not given, so held at 0 V: ${held.join(", ")}.`);
  return states;
}
