import { describeConditions, type Units } from "../../base/conditions.js";
import { counted } from "../../base/counted.js";
import { errorInWords } from "../../base/error-size.js";
import { groupBy } from "../../base/group-by.js";
import { localTime } from "../../base/local-time.js";
import { formatQuantity } from "../../base/units.js";
import type { Finding } from "../../findings/finding.js";
import { statedPlanes } from "../../formats/text/planes.js";
import { describeCorrection } from "../../records/correction.js";
import { type Dated, dateInWords } from "../../records/dates.js";
import type {
  Check,
  Layout,
  ModelSummary,
  Provenance,
  Run,
  RunEvent,
  RunStatus,
  TableSummary,
} from "../../records/records.js";
import { describeStability } from "../../records/stability.js";
import type { Store } from "../../records/store.js";
import { planesInWords } from "../../rf/planes.js";
import { type Axis, axesOf } from "../views/axes.js";
import { type Quality, qualityOf } from "./list-runs.js";

/** Everything that is stored about a run, except its traces. */
export interface RunOverview extends Omit<Run, "board" | "provenance">, Quality, Pick<Dated, "undated"> {
  readonly board: string | null;
  readonly provenance: Omit<Provenance, "findings">;
  /** Null until the run has a state. */
  readonly layout: LayoutSummary | null;
  /** The range of each control, and of each varactor that sits between two controls, and how many values it took. */
  readonly ranges: readonly Range[];
  readonly conditions: readonly Range[];
  readonly readings: readonly Range[];
  readonly labels: readonly { label: string; states: number }[];
  readonly checks: readonly Check[];
  readonly events: readonly RunEvent[];
  readonly models: readonly ModelSummary[];
  /** The tables that were built from its models, or that it verified. */
  readonly tables: readonly TableSummary[];
  /** All of its findings, and not only those about its traces. */
  readonly findings: readonly Finding[];
}

type Range = Readonly<Pick<Axis, "name" | "unit"> & Record<"from" | "to" | "values", number>>;

/** A run's layout, with its frequencies given by their count and ends. */
export interface LayoutSummary extends Omit<Layout, "frequencies"> {
  readonly points: number;
  readonly startHz: number;
  readonly stopHz: number;
}

/** A heading and its text, which may have several lines. */
export type Fact = readonly [heading: string, text: string];

const MOST_LISTED = 5;

const STATUS_IN_WORDS: Record<RunStatus, string> = {
  running: "running",
  paused: "paused",
  done: "done",
  missed: "missed: it ran to its end, but its result is not right",
  failed: "failed",
  aborted: "aborted: it was stopped on request",
  interrupted: "interrupted: its process ended before the run did",
};

/** Gathers what is stored about a run. Throws `NotFoundError` if there is no such run. */
export function overviewOf(store: Store, id: number): RunOverview {
  const { board, ...run } = store.run(id);
  const { findings, ...provenance } = run.provenance;
  const layout = store.layout(id);
  const states = store.stateInfos(id);
  const { controls, varactors, conditions, readings } = axesOf({ board, provenance }, states);
  return {
    ...run,
    board: board?.name ?? null,
    undated: provenance.undated,
    ...qualityOf(run.provenance),
    layout: layout ? summaryOfLayout(layout) : null,
    ranges: [...new Set([...controls, ...varactors])].map(rangeOf),
    conditions: conditions.map(rangeOf),
    readings: readings.map(rangeOf),
    labels: [...groupBy(states, ({ label }) => label)].flatMap(([label, { length }]) =>
      label ? { label, states: length } : [],
    ),
    checks: store.checks(id),
    events: store.events(id),
    models: store.models(id).reverse(),
    tables: store
      .tables({ board: board?.name ?? "" })
      .filter((table) => table.run === id || table.verification?.run === id)
      .reverse(),
    provenance,
    findings,
  };
}

function rangeOf({ name, unit, stops }: Axis): Range {
  return { name, unit, from: stops[0], to: stops[stops.length - 1], values: stops.length };
}

export function summaryOfLayout({ frequencies, z0, parameters }: Layout): LayoutSummary {
  const points = frequencies.length;
  return { points, startHz: frequencies[0], stopHz: frequencies[points - 1], z0, parameters };
}

/** "Run 2: recalibrate of pi-tuner SN-1" */
export function runTitle({ run, procedure, board, serial }: RunOverview): string {
  const subject = [board, serial].filter(Boolean).join(" ");
  return `Run ${run}: ${procedure}${subject && ` of ${subject}`}`;
}

/** What was measured, when, by whom and with what, and what came of it. Facts that the run lacks are left out. */
export function factsOf(overview: RunOverview): Fact[] {
  const { provenance, layout, states, planned } = overview;
  const correction = provenance.setup?.corrections;
  const facts: [string, string | null | undefined][] = [
    ["Status", `${STATUS_IN_WORDS[overview.status]}${overview.archived ? " (archived)" : ""}`],
    overview.undated ? ["Date", `unknown; ${dateInWords(overview)}`] : ["Measured", periodOf(overview)],
    ["Operator", overview.operator],
    ["Title", overview.title],
    ["Tags", overview.tags.join(", ")],
    ["Notes", overview.notes],
    ["States", planned !== null && planned > states ? `${states} of ${planned} planned` : String(states)],
    [
      "Labels",
      firstOf(overview.labels.map(({ label, states }) => (states > 1 ? `${label} (${states} states)` : label))),
    ],
    ["Bias", overview.ranges.map(rangeInWords).join("\n")],
    ["Conditions", overview.conditions.map(rangeInWords).join("\n")],
    ["Readings", overview.readings.map(rangeInWords).join("\n")],
    ["Traces", layout && tracesInWords(layout)],
    ["Analyser", provenance.settings && provenance.setup && setupInWords(provenance.setup)],
    ["Correction", correction && describeCorrection(correction)],
    [
      "Reference planes",
      (!provenance.fixtures && statedPlanes(provenance.comments)) ||
        (layout && planesInWords(provenance, layout.z0.length)),
    ],
    ["Stability", provenance.stability && describeStability(provenance.stability)],
    [
      "Settings",
      Object.entries(provenance.parameters ?? {})
        .map((pair) => pair.join("="))
        .join(" "),
    ],
    ["Procedure file", provenance.source?.path],
    ["Bench file", provenance.bench?.path],
    [
      "Instruments",
      provenance.instruments?.map((each) => `${each.name}: ${each.identity} at ${each.resource}`).join("\n"),
    ],
    ["Files", firstOf(provenance.files ?? [])],
    ["Software", provenance.version && `tunebench ${provenance.version}`],
    ["Models", overview.models.map((model) => modelInWords(model, provenance.units)).join("\n")],
    ["Tables", overview.tables.map(tableInWords).join("\n")],
  ];
  return facts.flatMap(([heading, text]) => (text ? [[heading, text] as const] : []));
}

function periodOf({ startedAt, endedAt }: RunOverview): string {
  const [from, to] = [localTime(startedAt), localTime(endedAt ?? startedAt)];
  if (from === to) return from;
  return `${from} to ${from.slice(0, 10) === to.slice(0, 10) ? to.slice(11) : to}`;
}

function firstOf(items: readonly string[]): string {
  const rest = items.length > MOST_LISTED + 1 ? items.length - MOST_LISTED : 0;
  return (rest > 0 ? [...items.slice(0, MOST_LISTED), `and ${rest} more`] : items).join("\n");
}

function rangeInWords({ name, unit, values, ...ends }: Range): string {
  const [from, to] = [ends.from, ends.to].map((value) => Number(value.toPrecision(7)));
  const last = `${to} ${unit}`.trim();
  return values === 1 ? `${name} = ${last}` : `${name} from ${from} to ${last}, ${values} values`;
}

function tracesInWords({ points, startHz, stopHz, z0, parameters }: LayoutSummary): string {
  const [from, to] = [startHz, stopHz].map((hz) => formatQuantity(hz, "Hz"));
  const names = parameters.length > 4 ? counted(parameters.length, "parameter") : parameters.join(", ");
  return `${names} at ${points === 1 ? from : `${points} points from ${from} to ${to}`}, in ${[...new Set(z0)].join(", ")} Ω`;
}

function setupInWords({ ifbwHz, powerDbm, averages }: NonNullable<Run["provenance"]["setup"]>): string {
  return [
    ifbwHz === null ? [] : `IF bandwidth ${formatQuantity(ifbwHz, "Hz")}`,
    powerDbm === null ? [] : `power ${formatQuantity(powerDbm, "dBm")}`,
    averages > 1 ? `${averages} averages` : "no averaging",
  ]
    .flat()
    .join(", ");
}

function modelInWords({ id, kind, crossValidatedDb, conditions }: ModelSummary, units?: Units): string {
  const about = [kind, describeConditions(conditions, units)].filter(Boolean).join(", ");
  return `Model ${id} (${about}) has an error of ${errorInWords(crossValidatedDb)} on states left out of its fit.`;
}

function tableInWords({ id, active, verification }: TableSummary): string {
  const outcome = verification?.passed ? "was verified" : "failed its verification";
  const tested = verification ? `${outcome} in run ${verification.run}` : "was never measured on a bench";
  return `Table ${id} ${tested}, and is ${active ? "active" : "not active"}.`;
}
