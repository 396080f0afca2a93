import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { evenSample } from "../../../src/analysis/views/axes.js";
import { type NetworkView, networkView, viewedNetwork } from "../../../src/analysis/views/network-view.js";
import { type Outcome, outcomeOf } from "../../../src/analysis/views/outcome.js";
import type { Modelled } from "../../../src/analysis/views/trace.js";
import type { Bias } from "../../../src/base/bias.js";
import { type Board, hasNetlist } from "../../../src/board/board.js";
import { solveCircuit } from "../../../src/model/nominal.js";
import type { ModelSummary } from "../../../src/records/records.js";
import { align } from "../../../src/rf/align.js";
import type { Network } from "../../../src/rf/network.js";
import type { HeldView } from "../../server/bench-router.js";
import { MOST_PARAMETERS } from "../../shared/request-sizes.js";
import { errorBarText, NOMINAL, ParameterChoice } from "../run/choices.js";
import { type Curve, curvesOf } from "../run/curves.js";
import { DifferencePlot, TracePlots } from "../run/trace-plots.js";
import { useParameters } from "../run/view.js";
import { ZoomChoice } from "../run/zoom-choice.js";
import { useApi } from "../state/api.js";
import { useQuery, withQuery } from "../state/location.js";
import { signal } from "../state/signal.js";
import { Badge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { biasText, unitName } from "../ui/format.js";
import { Warnings } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";

interface HeldTraceProps {
  readonly unit: { readonly board: Board; readonly serial: string | null };
  readonly trace: NetworkView;
}

/** The nominal circuit is solved in the page at every move, so at no more frequencies than this. */
const NOMINAL_POINTS = 401;

/** It is kept while the page is open, whichever view is shown. */
const frozenTrace = signal<{ trace: NetworkView; bias: Bias } | undefined>(undefined);

/** The live trace, with the model and a frozen trace beside it. */
export function HeldTrace({ unit, view, trace, isLive }: HeldTraceProps & { view: HeldView; isLive: boolean }): VNode {
  const { board, serial } = unit;
  const frozen = frozenTrace.use();
  const parameters = useParameters(Object.keys(trace.traces));
  const expected = useExpected({ unit, trace }, view.bias);
  const chosen = (source: NetworkView): NetworkView => {
    const traces = Object.entries(source.traces).filter(([name]) => parameters.includes(name));
    return { ...source, traces: Object.fromEntries(traces) };
  };
  const live = curvesOf({ ...chosen(trace), model: expected });
  const memory = (frozen ? curvesOf(chosen(frozen.trace)).shown : []).map(
    (curve, at): Curve => ({ ...curve, label: `${curve.label} frozen`, colour: parameters.length + at, thin: true }),
  );
  const [now, then] = [view.bias, frozen?.bias ?? {}].map((bias) => biasText(bias, board));
  const { frequencies } = trace;
  return (
    <>
      <div class="page-head">
        <div class="row about">
          <Badge tone={isLive ? "live" : "plain"}>{isLive ? "live" : "last trace, not live"}</Badge>
          <b>{now}</b>
          {frozen && <span>Frozen at {then}</span>}
          {expected?.problem === null && <small>{errorBarText(expected.errorDb)}</small>}
        </div>
        {frozen && <Button text="Clear" onClick={() => frozenTrace.set(undefined)} />}
        <Button text="Freeze trace" onClick={() => frozenTrace.set({ trace, bias: view.bias })} />
      </div>
      <Warnings texts={[expected?.problem]} />
      <TracePlots
        curves={[...live.shown, ...memory]}
        subject={`${unitName({ board: board.name, serial })}, held at ${now}${frozen ? `; frozen at ${then}` : ""}`}
        bands={board.bands}
        defaultHz={frequencies[frequencies.length >> 1]}
      >
        {(shared) => <DifferencePlot {...shared} title="Residual" curves={live.residuals} />}
      </TracePlots>
    </>
  );
}

export function HeldTraceChoices({ unit, trace }: HeldTraceProps): VNode {
  const all = Object.keys(trace.traces);
  const { model, options } = useModel({ unit, trace });
  return (
    <>
      <ParameterChoice all={all} chosen={useParameters(all)} />
      <Select label="Compare with" param="model" value={model} options={options} />
      <ZoomChoice bands={unit.board.bands} />
    </>
  );
}

/** The model that the address chooses: by default this board's newest fit with the trace's ports, or else its nominal circuit. */
function useModel({ unit: { board, serial }, trace }: HeldTraceProps): { model: string; options: Option[] } {
  const fits =
    useApi<ModelSummary[]>(withQuery("/models", { board: board.name, serial, ports: trace.z0.length })).data ?? [];
  const options: Option[] = [
    ...fits.map(({ id, run }): Option => [String(id), `Model ${id}, fitted to run ${run}`]),
    ...(hasNetlist(board) && board.ports.length === trace.z0.length ? [NOMINAL] : []),
    ["none", "No model"],
  ];
  return { model: useQuery().get("model") ?? options[0][0], options };
}

/** What the chosen model expects at `bias`, on the trace's frequencies. */
function useExpected({ unit, trace }: HeldTraceProps, bias: Bias): Outcome<Modelled> | null {
  const { model } = useModel({ unit, trace });
  const state = String(Object.entries(bias).map(([name, value]) => `${name}=${value}`));
  const path = withQuery(`/models/${model}/prediction`, { bias: state });
  const fitted = useApi<Outcome<NetworkView & Modelled>>(/^\d+$/.test(model) ? path : null).data;
  return useMemo(() => {
    const onTrace = (network: Network, gaps: readonly number[], errorDb?: number): Outcome<Modelled> =>
      network.z0.length === trace.z0.length
        ? outcomeOf(() => ({ ...networkView(align(network, gaps, viewedNetwork(trace)), MOST_PARAMETERS), errorDb }))
        : { problem: "This model has another number of ports than the trace, so it is not shown." };
    if (model === "nominal" && hasNetlist(unit.board)) {
      const frequencies = Float64Array.from(evenSample(trace.frequencies, NOMINAL_POINTS));
      const solved = outcomeOf(() => solveCircuit(unit.board, frequencies, bias));
      return solved.problem === null ? onTrace(solved, []) : solved;
    }
    return fitted?.problem === null ? onTrace(viewedNetwork(fitted), fitted.gaps, fitted.errorDb) : (fitted ?? null);
  }, [model, state, fitted, trace.frequencies.join()]);
}
