import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Band } from "../../../src/tuning/bands.js";
import { MATCH_LIMIT } from "../charts/limits.js";
import { decibels, degrees, type Line, mapTrace, wrapsIn } from "../charts/line.js";
import { LinePlot } from "../charts/line-plot.js";
import { SmithChart } from "../charts/smith-chart.js";
import type { Curve } from "./curves.js";
import { setMarker, useZoom } from "./view.js";

export interface TracePlotProps {
  readonly curves: readonly Curve[];
  readonly subject: string;
  readonly bands: readonly Band[];
  /** Where it is given, a click moves it. */
  readonly marker?: number;
  readonly height?: number;
}

function linesOf(curves: readonly Curve[], value: (re: number, im: number) => number): Line[] {
  return curves.map(({ frequencies, trace, ...stroke }) => ({ ...stroke, x: frequencies, y: mapTrace(trace, value) }));
}

function useShared({ curves: _, ...shared }: TracePlotProps) {
  return { ...shared, ...useZoom(), onPick: shared.marker === undefined ? undefined : setMarker };
}

export function MagnitudePlot(props: TracePlotProps): VNode {
  const lines = useMemo(() => linesOf(props.curves, decibels), [props.curves]);
  const limits = props.curves.some(({ z0 }) => z0 !== undefined) ? [MATCH_LIMIT] : [];
  return (
    <LinePlot {...useShared(props)} title="Magnitude" x="frequency" y="Magnitude (dB)" lines={lines} limits={limits} />
  );
}

export function PhasePlot(props: TracePlotProps): VNode {
  const lines = useMemo(
    () => linesOf(props.curves, degrees).map((line) => ({ ...line, gaps: [...(line.gaps ?? []), ...wrapsIn(line.y)] })),
    [props.curves],
  );
  return <LinePlot {...useShared(props)} title="Phase" x="frequency" y="Phase (°)" yScale="phase" lines={lines} />;
}

/** For curves that are complex differences. */
export function DifferencePlot(props: TracePlotProps & { title: string }): VNode {
  const lines = useMemo(() => linesOf(props.curves, decibels), [props.curves]);
  return <LinePlot {...useShared(props)} title={props.title} x="frequency" y="Complex difference (dB)" lines={lines} />;
}

/** The reflections; where none is chosen, the transmissions, on the same polar plane. */
export function SmithPlot(props: TracePlotProps): VNode {
  const loci = useMemo(() => {
    const reflections = props.curves.filter(({ z0 }) => z0 !== undefined);
    return reflections.length > 0 ? reflections : props.curves;
  }, [props.curves]);
  return <SmithChart {...useShared(props)} title="Smith chart" loci={loci} z0={loci[0]?.z0 ?? 50} />;
}
