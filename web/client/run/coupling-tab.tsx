import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Line } from "../../../src/analysis/plot/lines.js";
import { valuesAt } from "../../../src/analysis/views/axes.js";
import type { DecouplingView } from "../../../src/analysis/views/decoupling.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { formatQuantity } from "../../../src/base/units.js";
import type { DecouplingPoint, DesignedPart } from "../../../src/design/decoupling-result.js";
import { COUPLING_LIMIT } from "../charts/limit-lines.js";
import { LinePlot } from "../charts/line-plot.js";
import { useView } from "../state/api.js";
import { useQuery, withQuery } from "../state/location.js";
import { Facts } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { brief, fixed } from "../ui/format.js";
import { Findings, Waiting } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { BiasSliders } from "./bias-sliders.js";
import { MarkerInput } from "./marker-input.js";
import { setMarker } from "./markers.js";
import { useStates } from "./use-states.js";
import { subjectOf, type TabProps, useZoom } from "./view.js";
import { ZoomChoice } from "./zoom-choice.js";

/** A lossless network's null is as deep as rounding allows, which would flatten the rest of the plot. */
const FLOOR_DB = -60;
const FLOORED_AXIS = `Coupling (dB, down to ${fixed(FLOOR_DB, 0)})`;

export function CouplingTab({ run, view }: TabProps): VNode {
  const realistic = useQuery().get("realistic") === "true";
  const states = useStates(run);
  const zoom = useZoom();
  const [from, to] = zoom.zoom ?? [];
  const path = withQuery(`/runs/${run.run}/decoupling`, { state: view.state, realistic: String(realistic), from, to });
  const { data, error, problem, stale } = useView<DecouplingView>(path);
  // A design takes seconds, and the last one must not stand beside another state meanwhile.
  const design = stale ? undefined : data;
  const lines = useMemo(() => design && linesOf(design), [design]);
  const frequencies = design?.points.map(({ hz }) => hz) ?? [];
  const point = design?.points[nearestIndex(frequencies, view.markerHz)];
  const shared = {
    ...zoom,
    x: "frequency",
    bands: run.bands,
    markers: point && [{ at: point.hz, active: true }],
    onPick: setMarker,
    subject: subjectOf(run, valuesAt(states.controls, view.state), valuesAt(states.conditions, view.state)),
  } as const;
  const coupling = (title: string, y: string, drawn: Line[]): VNode => (
    <LinePlot {...shared} title={title} y={y} lines={drawn} limits={[COUPLING_LIMIT]} />
  );
  const parts = (title: string, y: string, drawn: Line[]): VNode | false =>
    drawn.length > 0 && <LinePlot {...shared} title={title} y={y} yScale="log" lines={drawn} />;
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="State and marker">
        <BiasSliders states={states} state={view.state} />
        <Select label="Parts" param="realistic" none="Lossless" options={[["true", "Realistic: Q = 50, 0.3 Ω"]]} />
        {point && <MarkerInput frequencies={frequencies} hz={point.hz} sweep={run.layout} />}
        {point && <AtMarker {...point} />}
        <ZoomChoice bands={run.bands} />
      </aside>
      {design && lines ? (
        <div class="stack">
          <Findings findings={design.findings} />
          <div class="halves">
            {coupling("Coupling before and after matching", "Coupling (dB)", lines.matched)}
            {coupling("Decoupled and matched", FLOORED_AXIS, lines.decoupled)}
            {parts("Designed coils", "Inductance (nH)", lines.coils)}
            {parts("Designed capacitors", "Capacitance (pF)", lines.capacitors)}
          </div>
          {design.measuredPoints > frequencies.length && (
            <small>
              Designed at {frequencies.length} of {design.measuredPoints} frequencies. Drag over a plot to look closer.
            </small>
          )}
        </div>
      ) : (
        <Waiting error={error} text={(!stale && problem) || "Designing at each frequency…"} />
      )}
    </div>
  );
}

function linesOf({ points, gaps }: DecouplingView): Record<"matched" | "decoupled" | "coils" | "capacitors", Line[]> {
  const x = points.map(({ hz }) => hz);
  const pairs = points[0].couplings.map(({ ports }) => ports.join("–"));
  const coupling = (pair: number, key: "unmatchedDb" | "matchedDb" | "decoupledDb", word: string): Line => ({
    label: `${pairs[pair]} ${word}`,
    colour: pair,
    dashed: key === "unmatchedDb",
    x,
    y: points.map(({ couplings, solved, references }) => {
      const db = couplings[pair][key];
      if (key === "decoupledDb") return solved ? Math.max(FLOOR_DB, db) : null;
      return key === "unmatchedDb" || references.length > 0 ? db : null;
    }),
    gaps: key === "decoupledDb" ? jumps : gaps,
  });
  // Where the network changes its form, a part's values on the two sides have nothing to do with each other.
  const jumps = [...gaps, ...[...points.keys()].filter((at) => points[at].network !== points[at + 1]?.network)];
  const names = [...new Set(points.flatMap(({ parts }) => parts.map(({ name }) => name)))];
  const values = (key: "henries" | "farads", unit: number): Line[] =>
    names
      .map((name, colour) => {
        const y = points.map(({ parts }) => (parts.find((part) => part.name === name)?.[key] ?? 0) / unit || null);
        return { label: spaced(name), colour, dashed: name.startsWith("match"), x, y, gaps: jumps };
      })
      .filter(({ y }) => y.some((value) => value !== null));
  return {
    matched: pairs.flatMap((_, pair) => [
      coupling(pair, "unmatchedDb", "before"),
      coupling(pair, "matchedDb", "after"),
    ]),
    decoupled: pairs.map((_, pair) => coupling(pair, "decoupledDb", "decoupled")),
    coils: values("henries", 1e-9),
    capacitors: values("farads", 1e-12),
  };
}

/** "stage1 bridge1–2" for "stage1_bridge1_2" */
function spaced(name: string): string {
  return name.replace(/_(?=\d)/g, "–").replaceAll("_", " ");
}

function AtMarker({ network, elements, problem, parts, bandwidth }: DecouplingPoint): VNode {
  const value = ({ henries, farads }: DesignedPart): string =>
    farads ? formatQuantity(farads, "F", 3) : formatQuantity(henries ?? 0, "H", 3);
  const width = bandwidth && formatQuantity(bandwidth.toHz - bandwidth.fromHz, "Hz", 3);
  return (
    <>
      <Facts
        rows={[
          ["Coupled", elements.length > 0 ? `elements ${elements.join(", ")}` : "none above −10 dB"],
          ["Network", problem ?? (network === "none" ? "none needed" : network)],
          ["Bandwidth", bandwidth?.truncated ? `≥ ${width}` : width],
        ]}
      />
      {parts.length > 0 && (
        <DataTable
          rows={parts}
          columns={[
            { title: "Part", cell: ({ name }) => spaced(name) },
            { title: "X (Ω)", numeric: true, cell: ({ x }) => brief(x, 3) },
            { title: "Value", numeric: true, cell: value },
          ]}
        />
      )}
    </>
  );
}
