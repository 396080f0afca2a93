import { brief } from "../../base/numerals.js";
import { MATCHED_DB } from "../../rf/merit.js";
import { formatLabel, type SweptTrace, type TraceFormat, type Values, wrapsIn } from "../../rf/trace-formats.js";
import { axisLabel } from "../views/axes.js";
import type { FamilyView } from "../views/family-view.js";
import type { Limit } from "./annotations.js";
import { type ColourKey, keyColour } from "./frame.js";
import type { Line, LinePlotSpec } from "./lines.js";
import { extentOf, padded } from "./scale.js";

export function limitAt(db: number): Limit {
  return { value: db, label: `${brief(db)} dB` };
}

/** The y axis for a trace format. `z0` is set if the plot holds a reflection, which gets the limit of a match. */
export function formatAxis(format: TraceFormat, z0?: number): Pick<LinePlotSpec, "y" | "yScale" | "limits" | "bounds"> {
  const y = formatLabel(format);
  if (format === "phase" || format === "unwrapped") return { y, yScale: format === "phase" ? "phase" : "degrees" };
  if (z0 === undefined || format === "delay") return { y };
  if (format === "db") return { y, limits: [limitAt(MATCHED_DB)] };
  if (format !== "vswr") return { y, bounds: [-20 * z0, 20 * z0] };
  const matched = 10 ** (MATCHED_DB / 20);
  return { y, bounds: [1, 20], limits: [{ ...limitAt(MATCHED_DB), value: (1 + matched) / (1 - matched) }] };
}

/** The points of a line of formatted values. A wrapped phase is broken where it wraps. */
export function formatPoints(
  { frequencies, gaps = [] }: Pick<SweptTrace, "frequencies" | "gaps">,
  y: Values,
  format: TraceFormat,
): Pick<Line, "x" | "y" | "gaps"> {
  return { x: frequencies, y, gaps: format === "phase" ? [...gaps, ...wrapsIn(y)] : gaps };
}

/** A family of curves over frequency, coloured by its control. */
export function familyPlot(family: FamilyView): LinePlotSpec & { colours: ColourKey } {
  const { format } = family;
  const values = family.members.map(({ value }) => value);
  const span = padded(extentOf(values) ?? [0, 1], 0);
  const colours = { label: axisLabel(family.control), span, whole: values.every(Number.isInteger) };
  const lines = family.members.map(({ curve }, at) => ({
    label: "",
    colour: keyColour(colours, values[at]),
    thin: true,
    ...formatPoints(family, curve, format),
  }));
  return { x: "frequency", ...formatAxis(format, family.z0), lines, colours };
}
