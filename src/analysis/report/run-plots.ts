import { describeConditions } from "../../base/conditions.js";
import { linear } from "../../base/spacing.js";
import { formatQuantity } from "../../base/units.js";
import { formatBias } from "../../board/board.js";
import type { State, StoredTable } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { powerDb } from "../../rf/complex.js";
import { traceOf } from "../../rf/network.js";
import { formatTrace, type TraceFormat } from "../../rf/trace-formats.js";
import type { Line } from "../plot/lines.js";
import { plotSvg, smithSvg } from "../plot/svg.js";
import { allBandsPlots } from "../views/all-bands.js";
import { type Axis, axisLabel, gridAxes } from "../views/axes.js";
import { gapsOf, indexOfRun } from "../views/run-index.js";

const STATES_DRAWN = 4;
const GREY = "#8893a4";
const SIZE = { width: 480, height: 220 };

/** SVG plots of a run's main parameters: each one's level, and beside it its Smith chart or its phase. */
export function runPlots(store: Store, id: number): string[] {
  const layout = store.layout(id);
  if (!layout) return [];
  const run = store.run(id);
  const parameters = ["S11", "S21", "S22"].filter((name) => layout.parameters.includes(name));
  if (parameters.length === 0) parameters.push(layout.parameters[0]);
  const swept = sweptAxis(store, id);
  const order = [...swept.volts.keys()].sort((a, b) => swept.volts[a] - swept.volts[b]);
  const x = [...layout.frequencies];
  if (x.length === 1) {
    const states = order.map((index) => store.state(id, index));
    return parameters.flatMap((name) => onePointPlots(states, name, swept));
  }
  const gaps = gapsOf(run, x);
  const drawn = linear(0, order.length - 1, Math.min(STATES_DRAWN, order.length)).map((at) =>
    store.state(id, order[Math.round(at)]),
  );
  const envelopes = order.length > STATES_DRAWN ? envelopesOf(store.states(id), parameters, x) : [];
  return parameters.flatMap((name, at) => {
    const loci = drawn.map(({ bias, conditions, network }, colour) => {
      const trace = [...traceOf(network, name)];
      const label = [formatBias(bias, run.board), describeConditions(conditions, run.provenance.units)]
        .filter(Boolean)
        .join(", ");
      return { label, colour, gaps, thin: true, frequencies: x, trace };
    });
    const lines = (format: TraceFormat): Line[] =>
      loci.map((locus) => ({ ...locus, x, y: formatTrace(locus, format) }));
    const all = envelopes[at] ? [{ label: `All ${order.length} states`, colour: GREY, x, gaps, ...envelopes[at] }] : [];
    const plot = { ...SIZE, x: "frequency" } as const;
    return [
      plotSvg({ ...plot, title: name, y: `|${name}| (dB)`, lines: [...all, ...lines("db")] }),
      name[1] === name[2]
        ? smithSvg({ ...SIZE, title: `${name} on the Smith chart`, loci, z0: layout.z0[Number(name[1]) - 1] })
        : plotSvg({ ...plot, title: `Phase of ${name}`, y: "Phase (°)", yScale: "phase", lines: lines("phase") }),
    ];
  });
}

/** A table's bands on one frequency axis, tuned beside untuned: the figure that it is after, and the total efficiency. */
export function tablePlots(store: Store, { id, table }: StoredTable): string[] {
  return allBandsPlots(store, { id })
    .filter(({ key }) => key === `${table.objective}Db` || key === "totalEfficiencyDb")
    .map((plot) => plotSvg({ ...plot, ...SIZE, width: 2 * SIZE.width }));
}

/** The one control, varactor or condition that the run varied, or else the number of each state. */
function sweptAxis(store: Store, id: number): Pick<Axis, "name" | "unit" | "volts"> {
  const index = indexOfRun(store, id);
  const coordinates = index.coordinates();
  const varied = [...gridAxes(coordinates), ...coordinates.conditions].filter(({ stops }) => stops.length > 1);
  return varied.length === 1 ? varied[0] : { name: "State", unit: "", volts: [...index.states.keys()] };
}

/** A run at one frequency is plotted against what it varied. */
function onePointPlots(states: readonly State[], name: string, axis: ReturnType<typeof sweptAxis>): string[] {
  const x = states.map(({ index }) => axis.volts[index]);
  const trace = states.flatMap(({ network }) => [...traceOf(network, name)]);
  const title = `${name} at ${formatQuantity(states[0].network.frequencies[0], "Hz")}`;
  const label = axisLabel(axis);
  return (["db", "unwrapped"] as const).map((format) => {
    const lines = [
      { label: "", colour: 0, x, y: formatTrace({ frequencies: x, trace }, format), dots: x.length < 200 },
    ];
    return plotSvg({ ...SIZE, title, x: { label }, y: format === "db" ? `|${name}| (dB)` : "Phase (°)", lines });
  });
}

/** The highest and lowest level of each parameter at each point, in dB. */
function envelopesOf(
  states: Iterable<State>,
  parameters: string[],
  frequencies: number[],
): Pick<Line, "y" | "lower">[] {
  const extremes = parameters.map(() => ({ high: frequencies.map(() => 0), low: frequencies.map(() => Infinity) }));
  for (const { network } of states) {
    for (const [at, { high, low }] of extremes.entries()) {
      const trace = traceOf(network, parameters[at]);
      for (const row of frequencies.keys()) {
        const power = trace[2 * row] ** 2 + trace[2 * row + 1] ** 2;
        high[row] = Math.max(high[row], power);
        low[row] = Math.min(low[row], power);
      }
    }
  }
  return extremes.map(({ high, low }) => ({ y: high.map(powerDb), lower: low.map(powerDb) }));
}
