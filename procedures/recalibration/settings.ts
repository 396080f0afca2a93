import { conditionsKey } from "../../src/base/conditions.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { type Finding, finding, isA, objects } from "../../src/findings/finding.js";
import { InputError, type ProcedureContext, quantity, z } from "../../src/index.js";
import { hasAntennaOn } from "../../src/model/fitted.js";
import { plannedCount } from "../../src/model/plan.js";
import type { Plane } from "../../src/records/planes.js";
import type { StoredTable } from "../../src/records/records.js";
import { type Band, parseBands } from "../../src/rf/bands.js";
import { unsoundBands } from "../../src/rf/correction/fixture.js";
import { changeOfConditions } from "../../src/tuning/activation.js";
import { describeSets } from "../../src/tuning/condition-sets.js";
import { canFitNetlist } from "../../src/tuning/connection/check.js";
import { canEstimateGain } from "../../src/tuning/gain-estimate.js";
import { checkKeepable } from "../../src/tuning/keep-entries.js";
import { stateCounts } from "../../src/tuning/learn.js";
import { readScenarios, withRadiation } from "../../src/tuning/scenarios.js";
import type { TableEntry } from "../../src/tuning/table.js";
import { planTable, type TableRequest } from "../../src/tuning/table-plan.js";
import { type History, historyOf } from "./history.js";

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
  radiation: z.string().optional().meta({ file: true, description: "Radiation efficiency files as hand=hand.csv" }),
  adaptive: z.boolean().default(false).describe("Add entries for any antenna, for a radio with a detector"),
  around: z
    .number()
    .optional()
    .describe("Make the adaptive entries serve only loads this near to the antennas, such as 0.3"),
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
export interface Settings {
  readonly request: TableRequest & { readonly bands: readonly Band[] };
  readonly findings: readonly Finding[];
  /** Each set of conditions once, in the order of measuring, with what is known of the board under it. */
  readonly sets: readonly History[];
  /** How many entries there will be to verify under each set, at the most. */
  readonly entries: number;
  /** How many states to fit at first, to hold out, and to fit at the most. */
  readonly states: number;
  readonly checks: number;
  readonly budget: number;
  readonly parameters: readonly string[];
  /** True where the user has accepted uncorrected or stretched traces, which can look like a wrong board. */
  readonly isDistorted: boolean;
  /** True where the antenna is on, and the gain is to be estimated. */
  readonly estimates: boolean;
  readonly planes: readonly Plane[];
  readonly active?: StoredTable;
}

/** The work under one set of conditions. */
export interface Task extends Settings, History {
  /** The entries of the nearest set that is done already, to which the new ones stay close. */
  readonly near?: readonly TableEntry[];
}

/** Sets up the analyser, and refuses if its sweeps could give no table. */
export async function prepare(context: Context): Promise<Settings> {
  const { parameters, board, bench, store } = context;
  const setup = await bench.configure();
  const ports = setup.parameters.length === 1 ? 1 : 2;
  const asked = await requestOf(context, ports);
  const planes = await bench.planes();
  if (planes[1]?.auto && !canFitNetlist(board, ports)) {
    throw new InputError(finding("track-unknown", { board: board.name }));
  }
  const active = await store.activeTable();
  const isDistorted = (await bench.correctionFault()) !== null;
  // A few states serve a lot's entries, but not all of a board's range, which adaptive entries need.
  const { states, checks, limit, adaptive } = parameters;
  const mayUseLot = !isDistorted && !adaptive && (states ?? checks ?? limit) === undefined;
  const sets: History[] = [];
  for (const conditions of new Map(context.conditions.map((set) => [conditionsKey(set), set])).values()) {
    sets.push(await historyOf(context, { ...setup, conditions, active, planes, ports, mayUseLot }));
  }
  const twoPort = sets.every((set) => set.twoPort) ? sets[0].twoPort : undefined;
  const { bands, scenarios, names, findings } = planTable({ board, ...setup, ports }, asked, twoPort);
  const unsound = unsoundBands(bands, planes).map((found) => withAcceptance(found, context.accepted));
  if (unsound.some(objects)) throw new InputError(unsound[0]);
  if (active) {
    const own = { conditions: sets.map(({ conditions }) => conditions).filter(conditionsKey) };
    if (parameters.others === "keep") checkKeepable(active, { bands, names, ...own });
    // Hours in a chamber should not end in a surprise.
    const change = changeOfConditions(0, { own, active: active.table, id: active.id });
    if (change.some((found) => objects(withAcceptance(found, context.accepted)))) {
      context.log(
        `Table ${active.id} was made for ${describeSets(active.table)}, so the new one will not replace it by itself.`,
      );
    }
  }
  return {
    request: { ...asked, bands, scenarios },
    // Later tables are planned for these bands alone, so only this plan knows which were left out.
    findings: [...findings.filter(isA("bands-left-out")), ...unsound],
    entries: bands.length * (names.length > 1 ? names.length + 1 : 1),
    ...countsFor(context, setup.parameters),
    parameters: setup.parameters,
    estimates: hasAntennaOn(board, ports) && (asked.objective ?? "gain") === "gain" && canEstimateGain(board, twoPort),
    ...{ sets, isDistorted, planes, active },
  };
}

async function requestOf(
  { parameters, board, antennas, readFile, warn }: Context,
  ports: number,
): Promise<TableRequest> {
  const { antenna, radiation, bands, objective, adaptive, around } = parameters;
  const ofBench = ports > board.radioPorts ? antennas : [];
  const scenarios = antenna === undefined ? ofBench : await readScenarios(antenna.split(","), readFile, warn);
  return {
    scenarios: await withRadiation(scenarios, radiation?.split(",") ?? [], readFile),
    bands: bands === undefined ? undefined : parseBands(bands, board.bands),
    measuredIn: parameters.scenario,
    limits: { reflectionDb: parameters.maxReflection, gainDb: parameters.minGain },
    ...{ objective, adaptive, around },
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
