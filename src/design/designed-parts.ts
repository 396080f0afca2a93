import { groupBy } from "../base/group-by.js";
import { GROUND } from "../board/parts.js";
import { type Band, pointsInBand } from "../rf/bands.js";
import type { DecouplingPoint, LSection, Span, Stage, TuningRange } from "./decoupling-result.js";

/** Ω. A series part below this is a wire. */
const WIRE = 1e-6;

interface Netlist {
  readonly parts: readonly { readonly name: string; readonly x: number; readonly nodes: readonly string[] }[];
  /** The node at each end of each element's path. They are the same where the path has no series part. */
  readonly antenna: readonly string[];
  readonly radio: readonly string[];
}

/** The parts of a design from the antenna to the radio, named by their places. */
export function netlistOf(size: number, stages: readonly Stage[], matching: readonly LSection[]): Netlist {
  const antenna = Array.from({ length: size }, (_, n) => `antenna${n + 1}`);
  const reached = [...antenna];
  const parts: Netlist["parts"][number][] = [];
  const inLine = (name: string, x: number, n: number, node: string): void => {
    if (Math.abs(x) < WIRE) return;
    parts.push({ name, x, nodes: [reached[n], node] });
    reached[n] = node;
  };
  for (const [index, { series, bridges }] of stages.entries()) {
    const stage = `stage${index + 1}`;
    for (const [n, x] of series.entries()) inLine(`${stage}_series${n + 1}`, x, n, `${stage}_${n + 1}`);
    for (const { ports, x } of bridges) {
      parts.push({ name: `${stage}_bridge${ports.join("_")}`, x, nodes: ports.map((port) => reached[port - 1]) });
    }
  }
  for (const [n, { series, shunt, shuntAt }] of matching.entries()) {
    const before = reached[n];
    inLine(`match${n + 1}_series`, series, n, `radio${n + 1}`);
    const nodes = [shuntAt === "antenna" ? before : reached[n], GROUND];
    if (shunt !== null) parts.push({ name: `match${n + 1}_shunt_${shuntAt}`, x: shunt, nodes });
  }
  return { parts, antenna, radio: reached };
}

/** What each part has to cover, over the solved points of a band. */
export function tuningRanges(points: readonly DecouplingPoint[], band: Band): TuningRange[] {
  const frequencies = Float64Array.from(points, ({ hz }) => hz);
  const solved = pointsInBand(frequencies, band).flatMap((point) => (points[point].solved ? points[point] : []));
  const parts = solved.flatMap((point) => point.parts);
  return [...groupBy(parts, ({ name }) => name)].map(([part, uses]) => ({
    band: band.name,
    part,
    x: spanOf(uses.map(({ x }) => x)) as Span,
    henries: spanOf(uses.flatMap(({ henries }) => henries ?? [])),
    farads: spanOf(uses.flatMap(({ farads }) => farads ?? [])),
    throughout: uses.length === solved.length,
  }));
}

function spanOf(values: readonly number[]): Span | null {
  if (values.length === 0) return null;
  return { min: values.reduce((a, b) => Math.min(a, b)), max: values.reduce((a, b) => Math.max(a, b)) };
}
