import type { Locus } from "../../../src/analysis/plot/smith.js";
import type { NetworkView } from "../../../src/analysis/views/network-view.js";
import type { TraceView } from "../../../src/analysis/views/trace.js";
import { minus, referenceOf, type SweptTrace } from "../../../src/rf/trace-formats.js";

export interface Curve extends Omit<Locus, "dots">, Pick<SweptTrace, "z0" | "beside"> {}

/** Measured lines are solid, and each one's model is dashed in the same colour. */
export function curvesOf(view: NetworkView & Partial<TraceView>): { shown: Curve[]; residuals: Curve[] } {
  const { frequencies, gaps, traces, model, loaded } = view;
  const shown: Curve[] = [];
  const residuals: Curve[] = [];
  const names = Object.keys(traces);
  for (const [colour, name] of names.entries()) {
    const shared = { frequencies, gaps, colour, z0: referenceOf(name, view.z0) };
    shown.push({ ...shared, label: name, trace: traces[name] });
    const expected = model?.problem === null ? (model.traces[name] ?? []) : [];
    if (expected.every((value) => value === null)) continue;
    shown.push({ ...shared, label: `${name} model`, trace: expected, dashed: true, beside: traces[name] });
    residuals.push({ ...shared, label: `${name} − model`, trace: minus(traces[name], expected) });
  }
  if (loaded?.problem === null) {
    const label = "Γin, antenna on";
    shown.push({ label, frequencies, gaps, colour: names.length, z0: view.z0[0], trace: loaded.traces.S11 });
  }
  return { shown, residuals };
}
