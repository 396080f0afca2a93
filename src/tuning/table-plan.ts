import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import type { FittedModel } from "../model/fitted.js";
import { allChannels, type Band } from "../rf/bands.js";
import { isComplete, measuredParameters } from "../rf/network.js";
import { radiationAt } from "../rf/radiation.js";
import { type AdaptiveRequest, adaptiveFindings, scenariosToServe } from "./adaptive-plan.js";
import { bandFrequencies, describeBand, isSparse, whyUncovered } from "./band-grid.js";
import { canEstimateGain } from "./gain-estimate.js";
import { withBandLimits } from "./limits.js";
import { LEAST_SHARE, shareDb, untunedTrace, worstOf } from "./performance.js";
import {
  ALL_SCENARIOS,
  AS_MEASURED,
  type LookupTable,
  type Scenario,
  type TableLimits,
  USUAL_LIMITS,
} from "./table.js";

/** What the user asks of a table. */
export interface TableRequest extends AdaptiveRequest {
  /** One antenna per usage scenario; none where the board was measured with the antenna on. */
  readonly scenarios?: readonly Scenario[];
  /** By default, those of the board's that the data cover. */
  readonly bands?: readonly Band[];
  /** By default the gain; with the antenna on, the reflection; with several radio ports, the efficiency. */
  readonly objective?: LookupTable["objective"];
  /** With the antenna on: the name of the scenario that it was in. */
  readonly measuredIn?: string;
  /** What an entry must reach to count as matched; by default a reflection of −6 dB and a gain of −1.25 dB. */
  readonly limits?: Partial<TableLimits>;
  /** The limits per band, in place of those that the board's file had when it was measured. */
  readonly bandLimits?: FittedModel["board"]["bandLimits"];
}

/** A request that has been checked and completed. */
interface TablePlan
  extends Pick<LookupTable, "objective" | "bands" | "scenarios" | "findings" | "limits" | "required"> {
  /** The scenarios of each band's entries. */
  readonly names: readonly string[];
}

/** The board and the analyser's set-up, which are known before the first sweep. */
type Measurement = Pick<FittedModel, "board" | "frequencies" | "parameters"> & { readonly ports: number };

/** A passive antenna reflects at most 0 dB. This much more is put down to calibration error. */
const MOST_REFLECTION_DB = 0.5;

/**
 * Checks a request against the board and the analyser's set-up, and returns it with its defaults filled in. Throws
 * `InputError` if it can give no table. It needs no sweep, so a procedure can ask before anything moves. With the antenna
 * on, a `twoPort` model of the same board makes the gain known where there is no netlist.
 */
export function planTable(measurement: Measurement, request: TableRequest, twoPort?: FittedModel): TablePlan {
  checkMeasurement(measurement);
  const scenarios = scenariosToServe(measurement, request);
  checkScenarios(measurement, scenarios);
  if (scenarios.length > 0 && request.measuredIn !== undefined) {
    throw new InputError(
      `The scenario "${request.measuredIn}" is a name for a board measured with its antenna on. ` +
        "Here the antenna files give the scenarios: leave it out, or name only the files that you want.",
    );
  }
  const findings: Finding[] = [];
  const bands = chooseBands(measurement, { ...request, scenarios }, findings);
  if (request.adaptive) findings.push(...adaptiveFindings(bands));
  for (const scenario of scenarios) findings.push(...checkPassive(scenario, bands));
  // This refuses a radiation efficiency that does not cover the bands.
  for (const { radiation } of scenarios)
    if (radiation) for (const band of bands) for (const hz of bandFrequencies(band, [])) radiationAt(radiation, hz);
  const names = scenarios.length > 0 ? scenarios.map(({ name }) => name) : [request.measuredIn ?? AS_MEASURED];
  const objective = chooseObjective(measurement, request, twoPort);
  if (request.limits?.gainDb !== undefined && scenarios.length === 0 && objective !== "gain") {
    throw new InputError(
      `The gain of these entries is not known, since the antenna is on and the objective is the ${objective}. Leave out the limit on the gain.`,
    );
  }
  return { objective, bands, scenarios, names, findings, ...chooseLimits(request.limits) };
}

export function chooseLimits({
  reflectionDb,
  gainDb,
}: Partial<TableLimits> = {}): Pick<TablePlan, "limits" | "required"> {
  if (reflectionDb === undefined && gainDb === undefined) return {};
  const limits = { reflectionDb: reflectionDb ?? USUAL_LIMITS.reflectionDb, gainDb: gainDb ?? USUAL_LIMITS.gainDb };
  if (!(limits.reflectionDb < 0 && limits.gainDb < 0)) {
    throw new InputError("The limits of reflection and gain must lie below 0 dB, such as -10 dB and -1 dB.");
  }
  return { limits, required: { reflectionDb, gainDb } };
}

function checkMeasurement({ board, parameters, ports }: Measurement): void {
  if (board.controls.length === 0)
    throw new InputError(`Board ${board.name} has no control, so there is nothing to tune.`);
  const { radioPorts } = board;
  if (ports < radioPorts || parameters.length < ports ** 2) {
    throw new InputError(finding("too-few-parameters", { board: board.name, parameters, radioPorts }));
  }
  if (ports > board.radioPorts && ports < board.ports.length) {
    throw new InputError(
      `Only ${ports} of the ${board.ports.length} ports of board ${board.name} are measured, which gives no table. Measure all, or only the radio's with the antenna on.`,
    );
  }
}

function checkScenarios({ board, ports }: Measurement, scenarios: readonly Scenario[]): void {
  const elements = ports - board.radioPorts;
  if (elements === 0 && scenarios.length > 0) {
    throw new InputError(
      `The board is measured with its antenna on, so the table takes no antenna file. Leave out ${scenarios[0].file}.`,
    );
  }
  if (elements > 0 && scenarios.length === 0) throw new InputError(finding("no-antenna", {}));
  for (const [index, { name, file, antenna }] of scenarios.entries()) {
    if (scenarios.findIndex((other) => other.name === name) < index) {
      throw new InputError(`Two scenarios are named "${name}". Give each antenna file a name of its own.`);
    }
    if (name === ALL_SCENARIOS && scenarios.length > 1) {
      throw new InputError(
        `The name "${name}" is kept for the state that is best across all scenarios. Give ${file} another.`,
      );
    }
    if (antenna.z0.length !== elements) {
      throw new InputError(
        `${file} is a ${antenna.z0.length}-port, but board ${board.name} takes a ${elements}-port antenna.`,
      );
    }
    if (!isComplete(antenna)) {
      throw new InputError(
        `${file} holds only ${measuredParameters(antenna).join(", ")}; an antenna needs every S-parameter.`,
      );
    }
  }
}

function chooseBands({ board, frequencies }: Measurement, request: TableRequest, findings: Finding[]): readonly Band[] {
  const sources = [
    { name: "the board's sweep", axis: frequencies },
    ...(request.scenarios ?? []).map(({ file, antenna }) => ({ name: file, axis: antenna.frequencies })),
  ];
  const { bandLimits = board.bandLimits } = request;
  let bands = allChannels(request.bands ?? board.bands).map((band) => withBandLimits(band, bandLimits));
  for (const { name, axis } of sources) {
    const outside = bands.filter((band) => whyUncovered(axis, band));
    if (outside.length === 0) continue;
    const reason = `${name} ${whyUncovered(axis, outside[0])}`;
    if (request.bands) {
      throw new InputError(
        `Band ${describeBand(outside[0])} is not covered: ${reason}. Leave it out, or measure over it.`,
      );
    }
    const limited = outside.find(({ limits }) => limits);
    if (limited) {
      throw new InputError(
        `The board file sets limits for band ${describeBand(limited)}, which is not covered: ${name} ${whyUncovered(axis, limited)}. ` +
          "Measure over it, or name the bands that you want.",
      );
    }
    if (outside.length === bands.length) {
      throw new InputError(
        `No band of board ${board.name} is covered: ${reason}. Give bands of your own, such as ISM=863MHz:870MHz.`,
      );
    }
    findings.push(finding("bands-left-out", { bands: namesOf(outside), reason }));
    bands = bands.filter((band) => !outside.includes(band));
  }
  if (bands.length === 0)
    throw new InputError(`Board ${board.name} has no bands. Give some, such as B20 or ISM=863MHz:870MHz.`);
  for (const { name, axis } of sources) {
    const sparse = bands.filter((band) => isSparse(axis, band));
    if (sparse.length > 0) findings.push(finding("sparse-points", { bands: namesOf(sparse), source: name }));
  }
  return bands;
}

function checkPassive({ file, antenna }: Scenario, bands: readonly Band[]): Finding[] {
  const dead = bands.filter((band) => {
    const worst = worstOf(untunedTrace(antenna, bandFrequencies(band, [antenna.frequencies]), antenna.z0));
    if (!(worst.reflectionDb <= MOST_REFLECTION_DB)) {
      throw new InputError(
        `${file} reflects ${worst.reflectionDb.toFixed(1)} dB in ${band.name}, more than it gets, so it is no passive antenna. ` +
          "Check the file's format and the calibration that it was measured with.",
      );
    }
    return worst.gainDb === shareDb(LEAST_SHARE);
  });
  return dead.length > 0 ? [finding("antenna-reflects-all", { bands: namesOf(dead), file })] : [];
}

function chooseObjective(
  { board, ports }: Measurement,
  { objective }: TableRequest,
  twoPort?: FittedModel,
): LookupTable["objective"] {
  const antennaOn = ports === board.radioPorts;
  if (objective === "gain" && antennaOn && !canEstimateGain(board, twoPort)) {
    throw new InputError(
      "The gain is unknown where the board is measured with its antenna on, unless it has one radio port, one antenna " +
        "port and either a netlist or an earlier two-port model. Leave the objective out.",
    );
  }
  if (objective === "efficiency" && board.radioPorts === 1) {
    throw new InputError(
      `The efficiency is the objective for several radio ports, and board ${board.name} has one. Leave the objective out.`,
    );
  }
  if (objective) return objective;
  if (board.radioPorts > 1) return "efficiency";
  return antennaOn && !twoPort ? "reflection" : "gain";
}

function namesOf(bands: readonly Band[]): string[] {
  return bands.map(({ name }) => name);
}
