import type { ComponentChildren, VNode } from "preact";
import type { Line } from "../../../src/analysis/plot/lines.js";
import { formatAxis, formatPoints } from "../../../src/analysis/plot/trace-lines.js";
import type { Envelope } from "../../../src/analysis/views/envelope.js";
import {
  FORMAT_NAMES,
  formatTrace,
  REFLECTION_FORMATS,
  TRACE_FORMATS,
  type TraceFormat,
} from "../../../src/rf/trace-formats.js";
import { LinePlot, type LinePlotProps } from "../charts/line-plot.js";
import { SmithChart } from "../charts/smith-chart.js";
import { useQuery } from "../state/location.js";
import { Waiting } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";
import type { Curve } from "./curves.js";
import { MarkerCard } from "./marker-card.js";
import { setMarker, useMarkers } from "./markers.js";
import { marksOf, notesOf, useReadout } from "./readout.js";
import { useZoom } from "./view.js";

/** What all plots of a page have in common. */
export type Shared = Pick<
  LinePlotProps,
  "subject" | "notes" | "bands" | "markers" | "height" | "zoom" | "onZoom" | "onPick"
>;

interface TracePlotsProps extends Pick<Shared, "subject" | "bands"> {
  readonly curves: readonly Curve[];
  /** What the markers read, if not `curves`. All must have the same frequencies. */
  readonly read?: readonly Curve[];
  readonly envelope?: Envelope;
  readonly defaultHz: number;
  /** Makes the plots that follow. `hz` is the active marker's frequency. */
  children?(shared: Shared, hz: number): ComponentChildren;
}

export const PLOT_HEIGHT = 256;
const NOT_A_REFLECTION = "This format takes a reflection, such as S11.";

/** Resistance and reactance share one plot, which goes by the name of the first. */
const FORMATS = FORMAT_NAMES.filter((format) => format !== "reactance");
const nameOf = (format: TraceFormat): string => (format === "resistance" ? "R + jX" : TRACE_FORMATS[format].name);
const OPTIONS = FORMATS.map((format): Option => [format, nameOf(format)]);

/** Curves as an analyser shows them: two plots whose format can be chosen, a Smith chart, and the markers. */
export function TracePlots(props: TracePlotsProps): VNode {
  const { curves, read = curves, envelope, subject, bands, defaultHz, children } = props;
  const query = useQuery();
  const formats = (["db", "phase"] as const).map(
    (usual, at) => FORMATS.find((format) => format === query.get(`plot${at + 1}`)) ?? usual,
  );
  const { frequencies } = read[0];
  const markers = useMarkers(frequencies, defaultHz);
  const readout = useReadout(markers, read, formats);
  const shared = {
    ...useZoom(),
    subject,
    bands,
    notes: notesOf(readout),
    markers: markers.all,
    onPick: setMarker,
    height: PLOT_HEIGHT,
  };
  const plot = (at: number): VNode => (
    <FormatPlot
      {...shared}
      id={`plot${at + 1}`}
      markers={marksOf(readout)}
      format={formats[at]}
      // These two formats depend on the whole axis, so they are drawn on the one that the markers read.
      curves={formats[at] === "unwrapped" || formats[at] === "delay" ? read : curves}
      envelope={envelope}
      tools={
        <Select bare label={`Format of plot ${at + 1}`} param={`plot${at + 1}`} value={formats[at]} options={OPTIONS} />
      }
    />
  );
  // A sweep of one frequency has nothing to plot against frequency.
  if (frequencies.length === 1) {
    return (
      <>
        <MarkerCard {...readout} />
        <div class="plots">
          {children?.(shared, markers.hz)}
          <SmithPlot {...shared} curves={curves} />
        </div>
      </>
    );
  }
  return (
    <>
      <div class="plots">
        {plot(0)}
        <SmithPlot {...shared} curves={curves} />
      </div>
      <MarkerCard {...readout} />
      <div class="plots">
        {plot(1)}
        {children?.(shared, markers.hz)}
      </div>
    </>
  );
}

type CurvesProps = Shared & { readonly curves: readonly Curve[] };

interface FormatPlotProps extends CurvesProps, Pick<LinePlotProps, "id" | "tools"> {
  readonly format: TraceFormat;
  readonly envelope?: Envelope;
}

export function FormatPlot({ format, curves, envelope, ...shared }: FormatPlotProps): VNode {
  const reflections = curves.filter(({ z0 }) => z0 !== undefined);
  const drawn = REFLECTION_FORMATS.includes(format) ? reflections : curves;
  const parts = format === "resistance" ? (["resistance", "reactance"] as const) : [format];
  const lines = parts.flatMap((part, second): Line[] => {
    const suffix = parts.length > 1 ? `: ${"RX"[second]}` : "";
    const ofCurves = drawn.map((curve) => ({
      ...curve,
      ...formatPoints(curve, formatTrace(curve, part), part),
      label: curve.label + suffix,
      colour: Number(curve.colour) + 4 * second,
    }));
    if (!envelope || drawn.length === 0) return ofCurves;
    const { lowest, highest } = envelope.spreads[part];
    const label = `Range of all runs${suffix}`;
    return [{ label, colour: 5 + 2 * second, ...formatPoints(envelope, highest, part), lower: lowest }, ...ofCurves];
  });
  return (
    <LinePlot
      {...shared}
      {...formatAxis(format, reflections[0]?.z0)}
      {...(parts.length > 1 && { y: "Resistance R and reactance X (Ω)" })}
      title={nameOf(format)}
      x="frequency"
      lines={lines}
      instead={drawn.length === 0 && <Waiting text={NOT_A_REFLECTION} />}
    />
  );
}

/** For curves that are complex differences. */
export function DifferencePlot({
  curves,
  ...shared
}: CurvesProps & Pick<LinePlotProps, "title" | "instead">): VNode | null {
  if (!(curves[0]?.frequencies.length > 1)) return null;
  const lines = curves.map((curve) => ({ ...curve, ...formatPoints(curve, formatTrace(curve, "db"), "db") }));
  return <LinePlot {...shared} x="frequency" y="Complex difference (dB; −40 dB is 1 %)" lines={lines} />;
}

/** The reflections. If none is chosen, the transmissions on a polar chart. */
export function SmithPlot({ curves, ...shared }: CurvesProps): VNode {
  const reflections = curves.filter(({ z0 }) => z0 !== undefined);
  const z0 = reflections[0]?.z0;
  const title = z0 ? "Smith chart" : "Polar chart";
  return <SmithChart {...shared} id="smith" title={title} loci={z0 ? reflections : curves} z0={z0} />;
}
