import {
  type Bias,
  buildTable,
  defineProcedure,
  type FittedModel,
  fitEmbedding,
  InputError,
  type LookupTable,
  leastCount,
  mostInformative,
  nearestStates,
  type ProcedureContext,
  parseBands,
  plannedCount,
  planStates,
  planTable,
  predict,
  quantity,
  randomStates,
  readScenarios,
  residual,
  type Sample,
  type TableEntry,
  type TableRequest,
  type Trace,
  verifyEntry,
  z,
} from "../src/index.js";

const schema = z.object({
  bands: z.string().optional().describe("Such as B8-DL,B40; by default the board's"),
  antenna: z
    .string()
    .optional()
    .meta({ file: true, description: "Antenna files as free=free.s1p,hand=hand.s1p; by default the bench file's" }),
  scenario: z.string().min(1).optional().describe("With the antenna on: the name of the scenario that it is in"),
  objective: z.enum(["gain", "reflection", "efficiency"]).optional().describe("By default the gain, where it is known"),
  states: z.int().min(4).max(2000).optional().describe("States to fit at first; by default what the board needs"),
  checks: z.int().min(1).max(200).default(6).describe("States held out to check the model"),
  limit: quantity("dB", z.number().negative()).default(-50).describe("The most RMS error on the check states"),
  budget: z.int().min(4).max(2000).optional().describe("The most states to fit; by default twice the first number"),
  tolerance: quantity("dB", z.number().positive()).default(0.2).describe("How far a measured entry may be off"),
});

type Context = ProcedureContext<z.output<typeof schema>>;
type Measured = Sample & { readonly network: Trace };

interface Prepared {
  readonly request: TableRequest;
  /** The S-parameters that each sweep gives. */
  readonly measured: readonly string[];
  /** How many entries there will be to verify. */
  readonly entries: number;
}

/** No tuner passes so little at every frequency and bias: nothing joins the analyser's two ports. */
const NO_TRANSMISSION_DB = -40;
const ADVICE = "Check the cables and the calibration; on a noisy bench, lower ifbw or raise averages.";

export default defineProcedure({
  name: "recalibrate",
  description: "Fit a model to a few dozen states, build a lookup table, verify it and make it the active one",
  parameters: schema,
  async run(context) {
    const { bench, store, dryRun, check, log, warn } = context;
    const prepared = await prepare(context);
    const { model, checkRmsDb } = await learn(context, prepared);
    const modelHolds = check("model error", checkRmsDb, { max: context.parameters.limit, unit: "dB" });
    const modelId = await store.saveModel(model);
    const built = buildTable(model, { ...prepared.request, scales: bench.scales });
    for (const warning of [...model.report.warnings, ...built.warnings]) warn(warning);
    const { table, worstDeviationDb } = await verify(context, built);
    const entriesHold = check("entry deviation", worstDeviationDb, { max: context.parameters.tolerance, unit: "dB" });
    const active = modelHolds && entriesHold;
    const { id, version } = await store.saveTable(modelId, table, active);
    const matched = table.entries.filter((entry) => entry.meetsMatch).length;
    const entries = table.entries.length;
    if (dryRun) log("A board that misses the model's limit takes more states, up to the budget.");
    else if (active)
      log(`Table ${id} is active; ${matched} of ${entries} entries match. See "tunebench lut show ${id}".`);
    else warn(`Table ${id} did not verify, so the active table stays as it was. ${ADVICE}`);
    const fitted = model.report.states;
    return { table: id, version, active, model: modelId, fitted, checkRmsDb, worstDeviationDb, entries, matched };
  },
});

/** Sets up the analyser, and refuses before anything moves if the sweeps could give no table. */
async function prepare({ parameters, board, bench, store, antennas, readFile, warn }: Context): Promise<Prepared> {
  const setup = await bench.configure();
  const ports = setup.parameters.length === 1 ? 1 : 2;
  const ofBench = ports > board.radioPorts ? antennas : [];
  const request = {
    scenarios:
      parameters.antenna === undefined ? ofBench : await readScenarios(parameters.antenna.split(","), readFile, warn),
    bands: parameters.bands === undefined ? undefined : parseBands(parameters.bands, board.bands),
    objective: parameters.objective,
    measuredIn: parameters.scenario,
  };
  const { bands, names } = planTable({ board, ...setup, ports }, request);
  const active = await store.activeTable();
  const dropped = active?.table.entries.filter(
    ({ band, scenario }) => !names.includes(scenario) || !bands.some(({ name }) => name === band),
  );
  if (active && dropped?.length) {
    warn(`The new table is to replace table ${active.id}, but will lack these of its entries: ${listed(dropped)}`);
  }
  return { request, measured: setup.parameters, entries: bands.length * (names.length > 1 ? names.length + 1 : 1) };
}

/** Fits the planned states, then adds those that teach the model most until it predicts the check states. */
async function learn(
  context: Context,
  { measured, entries }: Prepared,
): Promise<{ model: FittedModel; checkRmsDb: number }> {
  const { parameters, board, bench, random, dryRun, log } = context;
  const first = parameters.states ?? Math.min(plannedCount(board, measured), parameters.budget ?? Infinity);
  const { budget = 2 * first, checks, limit } = parameters;
  if (budget < first) throw new InputError(`budget = ${budget} is less than states = ${first}. Raise it.`);
  const least = leastCount(board, measured);
  if (first < least) throw new InputError(`A fit of ${board.name} takes at least ${least} states, not ${first}.`);
  const settable = (states: Bias[]): Bias[] => nearestStates({ board }, bench.scales, states);

  const samples = await measureAll(context, settable(planStates(board, first, random)), "plan", checks + entries);
  refuseOpenPath(context, samples);
  let model = fitEmbedding(board, samples);
  const unseen = nearestStates(model, bench.scales, randomStates(board, checks, random));
  const held = await measureAll(context, unseen, "check", entries);
  for (;;) {
    const checkRmsDb = residual(held.map(({ bias, network }) => [predict(model, bias), network])).rmsDb;
    if (!dryRun)
      log(`From ${samples.length} states, the model predicts the check states to ${checkRmsDb.toFixed(1)} dB.`);
    if (checkRmsDb <= limit || samples.length >= budget) return { model, checkRmsDb };
    const count = Math.min(Math.max(2, Math.ceil(first / 4)), budget - samples.length);
    const next = mostInformative(
      model,
      samples.map(({ bias }) => bias),
      count,
      random,
    );
    samples.push(...(await measureAll(context, settable(next), "added", entries)));
    model = fitEmbedding(board, samples);
  }
}

function refuseOpenPath({ board }: Context, samples: readonly Measured[]): void {
  if (samples[0].network.z0.length <= board.radioPorts) return;
  const passes = ({ network }: Measured): boolean =>
    network.frequencies.some((hz) => network.db("S21", hz) > NO_TRANSMISSION_DB);
  if (samples.some(passes)) return;
  throw new InputError(
    `S21 stays below ${NO_TRANSMISSION_DB} dB in every state. Connect both of the board's ports to the analyser, ` +
      "or use --set ports=1 if the antenna is on.",
  );
}

async function verify(context: Context, built: LookupTable): Promise<{ table: LookupTable; worstDeviationDb: number }> {
  const all = [...built.entries, ...built.acrossScenarios];
  const samples = await measureAll(
    context,
    all.map(({ bias }) => bias),
    "verify",
    0,
  );
  const results = all.map((entry, index) => verifyEntry(built, entry, samples[index].network));
  const entries = all.map((entry, index) => ({ ...entry, verified: results[index].verified }));
  const off = all.filter((_, index) => !(results[index].deviationDb <= context.parameters.tolerance));
  if (off.length > 0) context.warn(`These entries measure otherwise than the model says: ${listed(off)}`);
  return {
    table: {
      ...built,
      entries: entries.slice(0, built.entries.length),
      acrossScenarios: entries.slice(built.entries.length),
    },
    worstDeviationDb: Math.max(...results.map(({ deviationDb }) => deviationDb)),
  };
}

/** Measures in an order that keeps travel low, and answers in the order given. `later` more states will follow. */
async function measureAll(
  { bench }: Context,
  states: readonly Bias[],
  label: string,
  later: number,
): Promise<Measured[]> {
  const waiting: (string | null)[] = states.map((bias) => JSON.stringify(bias));
  const ordered = bench.plan(states);
  bench.plan(states.length + later);
  const samples = [];
  for (const bias of ordered) {
    const index = waiting.indexOf(JSON.stringify(bias));
    const network = await bench.measure(bias, { label });
    samples[index] = { bias: network.bias, network };
    waiting[index] = null;
  }
  return samples;
}

function listed(entries: readonly TableEntry[]): string {
  const names = entries.slice(0, 5).map(({ band, scenario }) => `${band} ${scenario}`);
  return `${names.join(", ")}${entries.length > names.length ? ` and ${entries.length - names.length} more` : ""}.`;
}
