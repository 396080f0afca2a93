import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { keyColour } from "../../../src/analysis/plot/frame.js";
import { type Line, within } from "../../../src/analysis/plot/lines.js";
import { extentOf, padded } from "../../../src/analysis/plot/scale.js";
import { familyPlot, formatAxis, formatPoints } from "../../../src/analysis/plot/trace-lines.js";
import type { Family } from "../../../src/analysis/views/family.js";
import { extremesAlong, locusAlong, type Source, valuesAlong } from "../../../src/analysis/views/family-values.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { formatLabel, TRACE_FORMATS, type TraceFormat } from "../../../src/rf/trace-formats.js";
import { ColourMap } from "../charts/colour-map.js";
import { LinePlot } from "../charts/line-plot.js";
import { SmithChart } from "../charts/smith-chart.js";
import { setQuery, useQuery } from "../state/location.js";
import { biasText, hertz, withUnit } from "../ui/format.js";
import { Select } from "../ui/select.js";
import { MarkerCard, useReadout, valueText } from "./marker-card.js";
import { setMarker, useMarkers } from "./markers.js";
import { subjectOf, type TabProps, useZoom } from "./view.js";

interface FamilyPlotsProps extends TabProps {
  readonly family: Family;
  readonly format: TraceFormat;
  /** True if the family has been divided by the chosen state's trace. */
  readonly relative: boolean;
}

/** Two rows of this height fit a screen of 768 pixels. */
const HEIGHT = 232;
const VALUES = Object.entries({ "": "At marker", minimum: "Where lowest", maximum: "Where highest" });

/** The four views of a family: its curves, one value against the control, a map, and the locus. */
export function FamilyPlots({ run, view, family, format, relative }: FamilyPlotsProps): VNode {
  const { control, members, frequencies, held, label } = family;
  const zoom = useZoom();
  const markers = useMarkers(frequencies, view.markerHz);
  const asked = useQuery().get("value");
  const extreme = asked === "minimum" || asked === "maximum" ? asked : undefined;
  const curves = useMemo(
    () => familyPlot(family, format, markers.point),
    [family, format, format === "unwrapped" && markers.point],
  );
  const key = curves.colours;
  const values = members.map(({ value }) => value);
  const chosen = Math.max(0, members.map(({ state }) => state).indexOf(view.state));
  const setting = (value: number): string => `${control.name} = ${withUnit(value, control.unit)}`;
  const pickState = (value: number): void => setQuery({ state: members[nearestIndex(values, value)].state });
  const read = { ...family, label: `${label} at ${setting(values[chosen])}`, colour: 0, trace: members[chosen].trace };
  const readout = useReadout(markers, [read], [format]);
  const subject = `${label}${relative ? ` relative to ${setting(values[chosen])}` : ""}. ${subjectOf(run, held ?? {})}`;
  const shared = { subject, notes: held ? [] : ["The other controls differ among these states."], height: HEIGHT };
  const { name } = TRACE_FORMATS[format];
  const sources: Source[] = members.some(({ expected }) => expected) ? ["trace", "expected"] : ["trace"];
  const stroke = (words: string, colour: number, source: Source) => ({
    label: source === "trace" ? words : "Model",
    colour,
    dashed: source === "expected",
    // The states of a run that is no grid do not lie on one curve.
    gaps: held ? [] : [...values.keys()],
  });
  const along = sources.flatMap((source): Line[] => {
    const dots = source === "trace" && members.length <= 80;
    if (extreme) {
      const y = extremesAlong(family, format, extreme, source).map((hz) => hz && hz / 1e6);
      return [{ ...stroke(label, 0, source), x: values, y, dots }];
    }
    return markers.all.map(({ at }, colour) => {
      const line = stroke(`${label} at ${hertz(at)}`, colour, source);
      // One entry in the legend explains the dashed lines of all markers.
      if (source === "expected" && colour > 0) line.label = "";
      const y = valuesAlong(family, format, nearestIndex(frequencies, at), source);
      return { ...line, ...formatPoints({ frequencies: values, gaps: line.gaps }, y, format), dots };
    });
  });
  const others = biasText(held ?? {}, run.board);
  const heldNote = others && <small class="row under">All of these states have {others}.</small>;
  const against = (
    <LinePlot
      {...shared}
      {...(extreme ? { y: "Frequency (MHz)" } : formatAxis(format, family.z0))}
      id="against"
      title={`${extreme ? `Frequency of the ${extreme}` : name} against ${control.name}`}
      x={key}
      lines={along}
      markers={[{ at: values[chosen], active: true }]}
      onPick={pickState}
      footer={run.layout.points === 1 && heldNote}
      legendTools={
        frequencies.length > 1 && <Select bare label="Value" param="value" value={extreme ?? ""} options={VALUES} />
      }
    />
  );
  const locus = (
    <SmithChart
      {...shared}
      id="locus"
      title={`Locus at ${hertz(markers.hz)}`}
      z0={family.z0}
      colours={key}
      loci={sources.map((source) => ({
        ...stroke(label, 6, source),
        thin: true,
        frequencies: values,
        trace: locusAlong(family, markers.point, source),
        dots: source === "trace" ? values.map((value) => keyColour(key, value)) : undefined,
      }))}
      markers={held ? [{ at: values[chosen] }] : []}
      onPick={pickState}
    />
  );
  const cells = useMemo(
    () =>
      curves.lines.flatMap(({ y }, at) =>
        y.map((value, point) => ({ x: frequencies[point], y: values[at], value, state: members[at].state })),
      ),
    [curves],
  );
  if (run.layout.points === 1) return <div class="halves">{[against, locus]}</div>;
  const picked = { ...curves.lines[chosen], label: setting(values[chosen]), colour: 1, thin: false };
  return (
    <>
      <div class="halves">
        <LinePlot
          {...shared}
          {...curves}
          {...zoom}
          id="family"
          title={`${name} by ${control.name}`}
          lines={[...curves.lines, picked]}
          bands={run.bands}
          markers={markers.all}
          onPick={setMarker}
        />
        {against}
        <ColourMap
          {...shared}
          id="map"
          title={`Map of ${name === "VSWR" ? name : name.toLowerCase()}`}
          cells={cells}
          layout="true"
          x="frequency"
          y={key.label}
          colours={{
            label: formatLabel(format),
            span: within(padded(extentOf(cells.map(({ value }) => value)) ?? [0, 1], 0), curves.bounds),
          }}
          gapsAfter={family.gaps.map((gap) => frequencies[gap])}
          chosen={{ y: values[chosen] }}
          markers={markers.all}
          describe={({ x, y, value }) => `${hertz(x)}, ${setting(y)}: ${valueText(value, format)}`}
          onPick={({ x, state }) => setQuery({ hz: x, state })}
          onZoom={zoom.onZoom}
          footer={heldNote}
        />
        {locus}
      </div>
      <MarkerCard {...readout} slider={false} />
    </>
  );
}
