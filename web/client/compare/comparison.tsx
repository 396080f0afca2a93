import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Line } from "../../../src/analysis/plot/lines.js";
import { valuesAt } from "../../../src/analysis/views/axes.js";
import type { Envelope } from "../../../src/analysis/views/envelope.js";
import type { Overlay } from "../../../src/analysis/views/overlay.js";
import { formatTrace, minus, referenceOf } from "../../../src/rf/trace-formats.js";
import { MOST_OVERLAID } from "../../shared/request-sizes.js";
import { LinePlot } from "../charts/line-plot.js";
import { BiasSliders } from "../run/bias-sliders.js";
import type { Curve } from "../run/curves.js";
import { DifferencePlot, TracePlots } from "../run/trace-plots.js";
import { useStates } from "../run/use-states.js";
import { type MeasuredRun, subjectOf, useRunView } from "../run/view.js";
import { ZoomChoice } from "../run/zoom-choice.js";
import { useApi } from "../state/api.js";
import { useQuery, withQuery } from "../state/location.js";
import { counted, dateInWords } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { DriftCard } from "./drift-card.js";
import { OverlaidRuns } from "./overlaid-runs.js";

/** Beside an envelope, the runs that lie furthest from the reference are still drawn. */
const OUTLIERS_DRAWN = 3;
const CHANGE_PLOT = { title: "Change of magnitude", x: "frequency", y: "Change (dB)" } as const;

export function Comparison({ reference, runs }: { reference: MeasuredRun; runs: readonly number[] }): VNode {
  const { state, markerHz } = useRunView(reference);
  const states = useStates(reference);
  const { parameters } = reference.layout;
  const asked = useQuery().get("parameter");
  const parameter = parameters.find((name) => name === asked) ?? parameters[0];
  const pathOf = (route: string, ids: readonly number[]): string =>
    withQuery(route, { runs: ids.join(), state, parameter });
  const many = runs.length > MOST_OVERLAID;
  const { data: envelope, error: failure } = useApi<Envelope>(many ? pathOf("/envelope", runs) : null);
  const drawn = many ? envelope && [runs[0], ...furthest(envelope)] : runs;
  const { data, error } = useApi<Overlay>(drawn ? pathOf("/overlay", drawn) : null);
  const curves = useMemo(() => data && curvesOf(data, parameter), [data]);
  const bias = data?.[0].problem === null ? data[0].bias : {};
  const subject = `${parameter} of ${many ? `${runs.length} runs` : `runs ${runs.join(", ")}`}. Reference: ${subjectOf(reference, bias, valuesAt(states.conditions, state))}`;
  const table = data && <OverlaidRuns rows={envelope?.runs ?? data} board={reference.board} />;
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="State and marker">
        <BiasSliders states={states} state={state} />
        <Select label="Parameter" param="parameter" value={parameter} options={parameters} />
        <ZoomChoice bands={reference.bands} />
      </aside>
      {curves ? (
        <div class="stack">
          {envelope ? <EnvelopeNote {...envelope} /> : table}
          {curves.aligned.length > 0 && (
            <TracePlots
              curves={curves.shown}
              read={curves.aligned}
              envelope={envelope}
              subject={subject}
              bands={reference.bands}
              defaultHz={markerHz}
            >
              {(shared) => (
                <>
                  <DifferencePlot {...shared} title="Difference" curves={curves.differences} />
                  {curves.changes[0]?.x.length > 1 && <LinePlot {...shared} {...CHANGE_PLOT} lines={curves.changes} />}
                </>
              )}
            </TracePlots>
          )}
          {envelope && table}
          {reference.board && <DriftCard reference={reference} runs={runs} />}
        </div>
      ) : (
        <Waiting error={failure ?? error} />
      )}
    </div>
  );
}

function furthest({ runs }: Envelope): number[] {
  return runs
    .slice(1)
    .flatMap((row) =>
      row.problem === null && row.aligned.problem === null ? { run: row.run, db: row.aligned.rmsDb } : [],
    )
    .sort((a, b) => b.db - a.db)
    .slice(0, OUTLIERS_DRAWN)
    .map(({ run }) => run);
}

function EnvelopeNote({ runs }: Envelope): VNode {
  const taken = runs.filter((row) => row.problem === null && row.aligned.problem === null);
  const elsewhere = taken.filter((row) => row.problem === null && !(row.sameBias && row.sameConditions)).length;
  const left = runs.length - taken.length;
  return (
    <p class={left + elsewhere > 0 ? "notice warn" : "muted"}>
      The shaded range holds {counted(taken.length, "run")}. Its lines are the reference and the runs furthest from it.
      {left > 0 && ` It leaves out ${counted(left, "run")}; the table below says why.`}
      {elsewhere > 0 && ` For ${counted(elsewhere, "run")} the nearest state is taken, as this one was not measured.`}
    </p>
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
  const before = formatTrace({ ...first, z0: undefined }, "db");
  for (const [colour, each] of overlay.entries()) {
    if (each.problem !== null) continue;
    const { run, frequencies, gaps, trace, aligned } = each;
    const name = [`Run ${run}`, each.serial, !each.sameConditions && each.conditions, dateInWords(each)]
      .filter(Boolean)
      .join(", ");
    curves.shown.push({ label: name, colour, frequencies, gaps, trace, z0: referenceOf(parameter, each.z0) });
    if (aligned.problem !== null) continue;
    const shared = { colour, frequencies: first.frequencies, gaps: first.gaps };
    curves.aligned.push({ ...shared, label: name, trace: aligned.trace, z0: referenceOf(parameter, first.z0) });
    if (colour === 0) continue;
    const label = `Run ${run} − run ${first.run}`;
    curves.differences.push({ ...shared, label, trace: minus(aligned.trace, first.trace) });
    const change = minus(formatTrace({ ...shared, trace: aligned.trace }, "db"), before);
    curves.changes.push({ ...shared, label, x: first.frequencies, y: change });
  }
  return curves;
}
