import { groupBy } from "../../src/base/group-by.js";
import { formatQuantity, type Unit } from "../../src/base/units.js";
import type { Decoupling, DecouplingPoint, DesignedPart, Span, TuningRange } from "../../src/design/decouple.js";
import { DECOUPLED_DB } from "../../src/rf/merit.js";
import { columns } from "../output.js";

/** The verdict, then all of a single frequency's design, or a row per frequency and the tuning ranges. */
export function decouplingText(design: Decoupling): string {
  const { points, ranges } = design;
  const body = points.length === 1 ? details(points[0]) : [overview(points), ...rangeTable(ranges)];
  return [verdict(design), ...body].join("\n\n");
}

function verdict({ points, ports }: Decoupling): string {
  if (ports === 1) return "The antenna has one element, so there is nothing to decouple.";
  const needy = points.filter(({ k }) => k > 0);
  if (needy.length === 0) return "No decoupling is needed: once matched, every coupling is at most −10 dB.";
  const pairs = new Set(
    needy.flatMap(({ couplings }) =>
      couplings.filter(({ matchedDb }) => matchedDb > DECOUPLED_DB).map(({ ports }) => ports.join("–")),
    ),
  );
  const where = points.length > 1 ? ` at ${needy.length} of ${points.length} frequencies` : "";
  return `Decoupling is needed${where}, between elements ${[...pairs].join(", ")}.`;
}

function overview(points: readonly DecouplingPoint[]): string {
  const worst = ({ couplings }: DecouplingPoint, key: "unmatchedDb" | "matchedDb" | "decoupledDb"): string =>
    couplings.length > 0 ? decibels(Math.max(...couplings.map((coupling) => coupling[key]))) : "";
  return columns([
    ["Frequency", "K", "Coupling", "Matched", "Network", "Decoupled", "Bandwidth", "Parts, from the antenna"],
    ...points.map((point) => [
      formatQuantity(point.hz, "Hz"),
      point.k,
      worst(point, "unmatchedDb"),
      worst(point, "matchedDb"),
      point.solved ? point.network : "unsolved",
      point.solved ? worst(point, "decoupledDb") : "",
      bandwidthText(point),
      point.problem ?? partList(point.parts),
    ]),
  ]);
}

function partList(parts: readonly DesignedPart[]): string {
  const groups = groupBy(parts, ({ name }) => name.split("_")[0]);
  return Array.from(groups, ([group, members]) => `${group}: ${members.map(valueText).join(", ")}`).join("; ");
}

function details(point: DecouplingPoint): string[] {
  const { hz, k, couplings, references, stages, parts, problem, bandwidth } = point;
  const ohms = references.map(
    ([re, im]) => `${re.toPrecision(4)} ${im < 0 ? "−" : "+"} j${Math.abs(im).toPrecision(4)} Ω`,
  );
  const network = stages.map(({ kind }) => kind).join(", then ") || "none";
  const outcome = problem ? `No solution: ${problem}` : `Network: ${network}`;
  const lines = [`At ${formatQuantity(hz, "Hz")}: K = ${k}. ${outcome}.`];
  if (!problem) lines.push(`Sources that match all bare elements at once: ${ohms.join(", ")}.`);
  if (bandwidth && bandwidth.toHz > bandwidth.fromHz) {
    const span = spanText({ min: bandwidth.fromHz, max: bandwidth.toHz }, "Hz");
    lines.push(`These parts hold from ${span}: ${bandwidthText(point)}.`);
  }
  const couplingRows = couplings.map(({ ports, unmatchedDb, matchedDb, decoupledDb }) => [
    ports.join("–"),
    ...[unmatchedDb, matchedDb, decoupledDb].map(decibels),
  ]);
  const partRows = parts.map((part) => [part.name, formatQuantity(part.x, "Ω", 4), valueText(part)]);
  return [
    lines.join("\n"),
    ...table(["Elements", "Coupling", "Matched", "Decoupled"], couplingRows),
    ...table(["Part", "Reactance", "Value"], partRows),
  ];
}

function rangeTable(ranges: readonly TuningRange[]): string[] {
  return table(
    ["Band", "Part", "Reactance", "Tuning range"],
    ranges.map(({ band, part, x, henries, farads, throughout }) => {
      const kinds = [...(henries ? [spanText(henries, "H")] : []), ...(farads ? [spanText(farads, "F")] : [])];
      return [band, part, spanText(x, "Ω"), `${kinds.join(" and ")}${throughout ? "" : ", in part of the band"}`];
    }),
  );
}

function table(heading: string[], rows: string[][]): string[] {
  return rows.length > 0 ? [columns([heading, ...rows])] : [];
}

function bandwidthText({ bandwidth }: DecouplingPoint): string {
  if (!bandwidth) return "";
  return `${bandwidth.truncated ? "≥ " : ""}${formatQuantity(bandwidth.toHz - bandwidth.fromHz, "Hz", 3)}`;
}

function valueText({ henries, farads }: DesignedPart): string {
  return henries === null ? formatQuantity(farads ?? 0, "F", 3) : formatQuantity(henries, "H", 3);
}

function spanText({ min, max }: Span, unit: Unit): string {
  return `${formatQuantity(min, unit, 4)} to ${formatQuantity(max, unit, 4)}`;
}

/** Below −100 dB there is only the rounding of an exact zero. */
function decibels(value: number): string {
  return value < -100 ? "< -100 dB" : `${value.toFixed(1)} dB`;
}
