import type { Against } from "../src/analysis/views/against.js";
import { axisLabel } from "../src/analysis/views/axes.js";
import type { Bias } from "../src/base/bias.js";
import { describeConditions } from "../src/base/conditions.js";
import { formatQuantity } from "../src/base/units.js";
import { namesIn, numberIn, unitIn } from "../src/records/state-values.js";
import { formatLabel, TRACE_FORMATS } from "../src/rf/trace-formats.js";
import { columns } from "./output.js";

/** The table of `show --against`. Its phase is the one that is unwrapped along the control. */
export function againstText(against: Against): string {
  const { run, parameter, hz, control, held, conditions, sweptBy, units, formats, rows } = against;
  const shown = formats.filter((format) => format !== "phase" && rows.some((row) => row[format] !== null));
  const readings = namesIn(rows, "readings").filter((name) => name !== control.name);
  const others = [describeConditions({ ...held, ...conditions }, units), sweptBy && `along ${sweptBy}`].flatMap(
    (text) => (text ? `, ${text}` : []),
  );
  const caveat = held ? "" : "\nThe run is not a grid, so the other controls differ from row to row.";
  const megahertz = (value: number | null): number | string =>
    value === null ? "" : Number((value / 1e6).toPrecision(7));
  const table = columns([
    [
      "State",
      axisLabel(control),
      ...shown.map((format) => formatLabel(format === "unwrapped" ? "phase" : format)),
      "Lowest at (MHz)",
      "Highest at (MHz)",
      ...readings.map((name) => axisLabel({ name, unit: unitIn(units, name) })),
    ],
    ...rows.map((row) => [
      row.state,
      row.value,
      ...shown.map((format) => row[format]?.toFixed(TRACE_FORMATS[format].decimals) ?? ""),
      megahertz(row.minimumHz),
      megahertz(row.maximumHz),
      ...readings.map((name) => numberCell(row.readings, name)),
    ]),
  ]);
  return `Run ${run}: ${parameter} at ${formatQuantity(hz, "Hz")}${others.join("")}${caveat}\n\n${table}`;
}

/** A value to six digits, or nothing where the state has none. */
export function numberCell(values: Bias | undefined, name: string): number | string {
  const value = numberIn(values, name);
  return Number.isNaN(value) ? "" : Number(value.toPrecision(6));
}
