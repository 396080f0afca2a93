import { type Finding, isA } from "../../src/findings/finding.js";
import { InputError, type ProcedureContext, quantity, z } from "../../src/index.js";
import { type FittedModel, hasAntennaOn } from "../../src/model/fitted.js";
import { plannedCount } from "../../src/model/plan.js";
import type { StoredTable } from "../../src/records/records.js";
import { type Band, parseBands } from "../../src/rf/bands.js";
import type { Known } from "../../src/tuning/connection/check.js";
import type { BoardBefore } from "../../src/tuning/connection/same-board.js";
import { canEstimateGain } from "../../src/tuning/gain-estimate.js";
import { stateCounts } from "../../src/tuning/learn.js";
import { readScenarios } from "../../src/tuning/scenarios.js";
import { planTable, type TableRequest } from "../../src/tuning/table-plan.js";

const CHECK_STATES = 3;
export const USUAL_MAX_LOSS_DB = 0.1;
const belowZero = quantity("dB", z.number().negative());
const aboveZero = quantity("dB", z.number().positive());

export const schema = z.object({
  bands: z.string().optional().describe("Such as B8-DL,B40 or B3-DL+B20-DL; by default the board's"),
  antenna: z
    .string()
    .optional()
    .meta({ file: true, description: "Antenna files as free=free.s1p,hand=hand.s1p; by default the bench file's" }),
  scenario: z.string().min(1).optional().describe("With the antenna on: the name of the scenario that it is in"),
  objective: z
    .enum(["gain", "reflection", "efficiency"])
    .optional()
    .describe("By default the gain, where it can be found"),
  maxReflection: belowZero.optional().describe("Fail the board if an entry reflects more than this, such as -6 dB"),
  minGain: belowZero.optional().describe("Fail the board if an entry has less gain than this, such as -1.25 dB"),
  maxLoss: aboveZero
    .optional()
    .describe(`The most gain that an entry may lose against the true best state; by default ${USUAL_MAX_LOSS_DB} dB`),
  budget: z.int().min(4).max(2000).optional().describe("The most states to fit; 8 is enough on a quiet bench"),
  states: z.int().min(4).max(2000).optional().describe("States to fit at first; by default what the board needs"),
  checks: z.int().min(1).max(200).optional().describe(`States held out to check the model; by default ${CHECK_STATES}`),
  limit: belowZero.optional().describe("The most RMS error on the check states, their noise included; by default none"),
  tolerance: aboveZero
    .optional()
    .describe("How far a measured entry may be off; by default 0.2 dB beyond the bench's noise"),
  others: z
    .enum(["keep", "drop"])
    .default("keep")
    .describe("What becomes of the active table's other bands and scenarios"),
  mismatch: z
    .enum(["stop", "continue"])
    .default("stop")
    .describe("What to do if the wrong thing seems to be connected"),
});

export type Context = ProcedureContext<z.output<typeof schema>>;

/** Everything that is decided before a voltage moves. */
export interface Settings extends Known {
  readonly request: TableRequest & { readonly bands: readonly Band[] };
  readonly findings: readonly Finding[];
  /** How many entries there will be to verify. */
  readonly entries: number;
  /** How many states to fit at first, to hold out, and to fit at the most. */
  readonly states: number;
  readonly checks: number;
  readonly budget: number;
  readonly parameters: readonly string[];
  /** True where the user has accepted uncorrected or stretched traces, which can look like a wrong board. */
  readonly isDistorted: boolean;
  readonly active?: StoredTable;
  readonly before?: BoardBefore;
  /** Set where the gain is to be estimated, with the board's earlier two-port model if it has one. */
  readonly estimate?: { readonly earlier?: FittedModel };
}

/** Sets up the analyser, and refuses if its sweeps could give no table. */
export async function prepare(context: Context): Promise<Settings> {
  const { parameters, board, serial, bench, store, antennas, readFile, warn } = context;
  const setup = await bench.configure();
  const ports = setup.parameters.length === 1 ? 1 : 2;
  const ofBench = ports > board.radioPorts ? antennas : [];
  const asked = {
    scenarios:
      parameters.antenna === undefined ? ofBench : await readScenarios(parameters.antenna.split(","), readFile, warn),
    bands: parameters.bands === undefined ? undefined : parseBands(parameters.bands, board.bands),
    objective: parameters.objective,
    measuredIn: parameters.scenario,
    limits: { reflectionDb: parameters.maxReflection, gainDb: parameters.minGain },
  };
  const active = await store.activeTable();
  const twoPort = await store.twoPortModel();
  const { bands, names, findings } = planTable({ board, ...setup, ports }, asked, twoPort?.model);
  const estimates =
    hasAntennaOn(board, ports) && (asked.objective ?? "gain") === "gain" && canEstimateGain(board, twoPort?.model);

  const ofActive = active && (await store.model(active.model)).model;
  const model = ofActive?.z0.length === ports || ports === 1 ? ofActive : twoPort?.model;
  const overruled = model === ofActive && active?.verification?.passed === false;
  return {
    request: { ...asked, bands },
    // Later tables are planned for these bands alone, so only this plan knows which were left out.
    findings: findings.filter(isA("bands-left-out")),
    entries: bands.length * (names.length > 1 ? names.length + 1 : 1),
    ...countsFor(context, setup.parameters),
    parameters: setup.parameters,
    isDistorted: (await bench.correctionFault()) !== null,
    active,
    before: await store.boardBefore(ports),
    twoPort: twoPort?.model,
    earlier: model && { model, overruled, hasSerial: serial !== null },
    estimate: estimates ? { earlier: twoPort?.model } : undefined,
  };
}

function countsFor(
  { parameters, board }: Context,
  measured: readonly string[],
): Pick<Settings, "states" | "checks" | "budget"> {
  const { least, usual } = stateCounts(board, measured);
  const states = parameters.states ?? Math.min(usual, parameters.budget ?? Infinity);
  const { budget = Math.max(2 * states, plannedCount(board, measured)) } = parameters;
  if (budget < states) throw new InputError(`budget = ${budget} is less than states = ${states}. Raise it.`);
  if (states < least) throw new InputError(`A fit of ${board.name} takes at least ${least} states, not ${states}.`);
  // Check states only show whether to add states. With no room for any, the verifying sweeps check the model.
  const needsChecks = budget > states || parameters.limit !== undefined;
  return { states, budget, checks: parameters.checks ?? (needsChecks ? CHECK_STATES : 0) };
}
