import { groupBy } from "../../base/group-by.js";
import { meanOf } from "../../numerics/mean.js";
import { medianOf } from "../../numerics/outliers.js";
import { type FittedModel, fittedRanges } from "../fitted.js";
import { withParasitics } from "./parasitics.js";

/** How one part varies from board to board, in SI units. A tunable part counts with the geometric mean of its capacitances. */
export interface PartSpread {
  readonly name: string;
  readonly unit: string;
  readonly nominal: number;
  readonly boards: number;
  readonly median: number;
  readonly least: number;
  readonly most: number;
  /** The sample's standard deviation, as a share of the mean. Null for a single board. */
  readonly deviation: number | null;
}

/** The spread of each part over those of the `models` that are fitted netlists. Give one model for each board. */
export function partSpreads(models: readonly FittedModel[]): PartSpread[] {
  return [...groupBy(models.flatMap(partsOf), ({ name }) => name).values()].map((ofPart) => {
    const [{ name, unit, nominal }] = ofPart;
    const values = ofPart.map(({ fitted }) => fitted);
    const [boards, mean] = [values.length, meanOf(values)];
    const variance = (meanOf(values.map((value) => (value / mean - 1) ** 2)) * boards) / (boards - 1);
    return {
      ...{ name, unit, nominal, boards },
      ...{ median: medianOf(values), least: Math.min(...values), most: Math.max(...values) },
      deviation: boards > 1 ? Math.sqrt(variance) : null,
    };
  });
}

function partsOf(model: FittedModel): { name: string; unit: string; nominal: number; fitted: number }[] {
  const { board, z0, report } = model;
  if (report.values.length === 0) return [];
  const { unknowns } = withParasitics({ board, z0, ranges: fittedRanges(model) }, Array(z0.length).fill(0));
  if (unknowns.length !== report.values.length) return [];
  const sized = unknowns.flatMap(({ sizes, unit, nominal }, at) =>
    sizes && nominal > 0
      ? { name: sizes, unit, nominal, fitted: model.circuit?.values[at] ?? report.values[at].fitted }
      : [],
  );
  return [...groupBy(sized, ({ name }) => name).values()].map((values) => {
    const mean = (key: "nominal" | "fitted"): number => Math.exp(meanOf(values.map((each) => Math.log(each[key]))));
    return { ...values[0], nominal: mean("nominal"), fitted: mean("fitted") };
  });
}
