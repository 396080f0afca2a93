import type { Against } from "../src/analysis/views/against.js";
import { axisLabel } from "../src/analysis/views/axes.js";
import { formatQuantity } from "../src/base/units.js";
import { formatLabel, TRACE_FORMATS } from "../src/rf/trace-formats.js";
import { columns } from "./output.js";

/** The table of `show --against`. Its phase is the one that is unwrapped along the control. */
export function againstText({ run, parameter, hz, control, held, units, formats, rows }: Against): string {
  const shown = formats.filter((format) => format !== "phase" && rows.some((row) => row[format] !== null));
  const others = Object.entries(held ?? {}).map(([name, value]) => `, ${name} = ${value} ${units[name]}`.trimEnd());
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
    ],
    ...rows.map((row) => [
      row.state,
      row.value,
      ...shown.map((format) => row[format]?.toFixed(TRACE_FORMATS[format].decimals) ?? ""),
      megahertz(row.minimumHz),
      megahertz(row.maximumHz),
    ]),
  ]);
  return `Run ${run}: ${parameter} at ${formatQuantity(hz, "Hz")}${others.join("")}${caveat}\n\n${table}`;
}
