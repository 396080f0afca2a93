import { parameterIndex } from "../../../src/rf/network.js";
import type { TraceView } from "../../server/api/trace.js";
import { minus } from "../charts/line.js";
import type { Locus } from "../charts/smith-chart.js";

export interface Curve extends Locus {
  /** Set for a reflection. */
  readonly z0?: number;
}

/** Measured lines are solid, and each one's model is dashed in the same colour. */
export function curvesOf(view: TraceView): { shown: Curve[]; residuals: Curve[] } {
  const { frequencies, gaps, traces, model, loaded } = view;
  const shown: Curve[] = [];
  const residuals: Curve[] = [];
  const names = Object.keys(traces);
  for (const [colour, name] of names.entries()) {
    const shared = { frequencies, gaps, colour, z0: referenceOf(name, view.z0) };
    shown.push({ ...shared, label: name, trace: traces[name] });
    const expected = model?.problem === null ? model.traces[name] : [];
    if (expected.every((value) => value === null)) continue;
    shown.push({ ...shared, label: `${name} model`, trace: expected, dashed: true });
    residuals.push({ ...shared, label: `${name} − model`, trace: minus(traces[name], expected) });
  }
  if (loaded?.problem === null) {
    shown.push({
      frequencies,
      gaps,
      colour: names.length,
      z0: view.z0[0],
      label: "Γin, antenna on",
      trace: loaded.traces.S11,
    });
  }
  return { shown, residuals };
}

/** The reference impedance of a reflection; undefined for a transmission. */
export function referenceOf(parameter: string, z0: readonly number[]): number | undefined {
  const index = parameterIndex(parameter, z0.length);
  return index % (z0.length + 1) === 0 ? z0[index % z0.length] : undefined;
}
