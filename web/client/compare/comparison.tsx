import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Overlay } from "../../server/api/overlay.js";
import { nearestIndex } from "../../shared/nearest.js";
import { decibels, type Line, mapTrace, minus } from "../charts/line.js";
import { LinePlot } from "../charts/line-plot.js";
import { BiasSliders } from "../run/bias-sliders.js";
import { type Curve, referenceOf } from "../run/curves.js";
import { MarkerInput, MarkerReadout } from "../run/marker.js";
import { DifferencePlot, MagnitudePlot, PhasePlot, SmithPlot } from "../run/trace-plots.js";
import { useStates } from "../run/use-states.js";
import { type MeasuredRun, setMarker, useRunView, useZoom } from "../run/view.js";
import { ZoomChoice } from "../run/zoom-choice.js";
import { useApi } from "../state/api.js";
import { setQuery, useQuery, withQuery } from "../state/location.js";
import { Waiting } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { DriftCard } from "./drift-card.js";
import { OverlaidRuns } from "./overlaid-runs.js";

export function Comparison({ reference, runs }: { reference: MeasuredRun; runs: readonly number[] }): VNode {
  const { state, markerHz } = useRunView(reference);
  const states = useStates(reference);
  const zoom = useZoom();
  const { parameters } = reference.layout;
  const asked = useQuery().get("parameter");
  const parameter = parameters.find((name) => name === asked) ?? parameters[0];
  const { data, error } = useApi<Overlay>(withQuery("/overlay", { runs: runs.join(), state, parameter }));
  const curves = useMemo(() => data && curvesOf(data, parameter), [data]);
  const frequencies = curves?.shown[0]?.frequencies;
  const point = nearestIndex(frequencies ?? [], markerHz);
  const shared = {
    subject: `${parameter} of runs ${runs.join(", ")}`,
    bands: reference.bands,
    marker: frequencies?.[point],
  };
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="State and marker">
        <BiasSliders states={states} state={state} />
        <Select
          label="Parameter"
          value={parameter}
          options={parameters}
          onChange={(name) => setQuery({ parameter: name })}
        />
        {frequencies && <MarkerInput frequencies={frequencies} hz={markerHz} />}
        {curves && <MarkerReadout readings={curves.aligned} point={point} />}
        <ZoomChoice bands={reference.bands} />
      </aside>
      {data && curves ? (
        <div class="stack">
          <OverlaidRuns overlay={data} />
          <div class="plots">
            <MagnitudePlot {...shared} curves={curves.shown} />
            <SmithPlot {...shared} curves={curves.shown} />
            {curves.differences.length > 0 && (
              <>
                <DifferencePlot {...shared} title="Difference" curves={curves.differences} />
                <LinePlot
                  {...shared}
                  {...zoom}
                  onPick={setMarker}
                  title="Change of magnitude"
                  x="frequency"
                  y="Change (dB)"
                  lines={curves.changes}
                />
              </>
            )}
            <PhasePlot {...shared} curves={curves.shown} />
          </div>
          {reference.board && <DriftCard reference={reference} runs={runs} />}
        </div>
      ) : (
        <Waiting error={error} />
      )}
    </div>
  );
}

interface Curves {
  /** Each on its own frequencies. */
  readonly shown: Curve[];
  /** On the first run's. */
  readonly aligned: Curve[];
  readonly differences: Curve[];
  readonly changes: Line[];
}

function curvesOf(overlay: Overlay, parameter: string): Curves {
  const curves: Curves = { shown: [], aligned: [], differences: [], changes: [] };
  const [first] = overlay;
  if (first.problem !== null) return curves;
  const before = mapTrace(first.trace, decibels);
  for (const [colour, each] of overlay.entries()) {
    if (each.problem !== null) continue;
    const { run, frequencies, gaps, trace, aligned } = each;
    curves.shown.push({ label: `Run ${run}`, colour, frequencies, gaps, trace, z0: referenceOf(parameter, each.z0) });
    if (aligned.problem !== null) continue;
    const shared = { colour, frequencies: first.frequencies, gaps: first.gaps };
    curves.aligned.push({ ...shared, label: `Run ${run}`, trace: aligned.trace });
    if (colour === 0) continue;
    const label = `Run ${run} − run ${first.run}`;
    curves.differences.push({ ...shared, label, trace: minus(aligned.trace, first.trace) });
    curves.changes.push({
      ...shared,
      label,
      x: first.frequencies,
      y: minus(mapTrace(aligned.trace, decibels), before),
    });
  }
  return curves;
}
