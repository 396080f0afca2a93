import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { keyColour } from "../../../src/analysis/plot/frame.js";
import { type Line, within } from "../../../src/analysis/plot/lines.js";
import { extentOf, padded } from "../../../src/analysis/plot/scale.js";
import { familyPlot, formatAxis, formatPoints } from "../../../src/analysis/plot/trace-lines.js";
import { axisLabel } from "../../../src/analysis/views/axes.js";
import type { Source } from "../../../src/analysis/views/family-values.js";
import type { FamilyView } from "../../../src/analysis/views/family-view.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { namesIn, numberIn, unitIn } from "../../../src/records/state-values.js";
import { formatLabel, TRACE_FORMATS } from "../../../src/rf/trace-formats.js";
import { ColourMap } from "../charts/colour-map.js";
import { LinePlot } from "../charts/line-plot.js";
import { SmithChart } from "../charts/smith-chart.js";
import { setQuery, useQuery } from "../state/location.js";
import { hertz, withUnit } from "../ui/format.js";
import { type Option, Select } from "../ui/select.js";
import { MarkerCard } from "./marker-card.js";
import { type Markers, setMarker } from "./markers.js";
import { marksOf, notesOf, useSearch, valueText } from "./readout.js";
import { type MeasuredRun, stateText, subjectOf, useZoom } from "./view.js";

interface FamilyPlotsProps {
  readonly run: MeasuredRun;
  readonly family: FamilyView;
  readonly markers: Markers;
}

/** Two rows of this height fit a screen of 768 pixels. */
const HEIGHT = 232;
const VALUES = Object.entries({ "": "At marker", minimum: "Where lowest", maximum: "Where highest" });

/** Comes before a reading's name in the address, where a reading may be called "minimum". */
const READING = "reading:";

/** The four views of a family: its curves, one value against the control, a map, and the locus. */
export function FamilyPlots({ run, family, markers }: FamilyPlotsProps): VNode {
  const { control, members, frequencies, held, conditions, sweptBy, label, format, chosen, readings, searches } =
    family;
  const zoom = useZoom();
  const { bandwidth } = useSearch();
  const asked = useQuery().get("value");
  const extreme = asked === "minimum" || asked === "maximum" ? asked : undefined;
  const meters = namesIn(members, "readings").filter((name) => name !== control.name);
  const meter = meters.find((name) => asked === READING + name);
  const curves = useMemo(() => familyPlot(family), [family]);
  const key = curves.colours;
  const values = members.map(({ value }) => value);
  const setting = (value: number): string => `${control.name} = ${withUnit(value, control.unit)}`;
  const pickState = (value: number): void => setQuery({ state: members[nearestIndex(values, value)].state });
  const state = setting(values[chosen]);
  const searched = `${label} at ${state}`;
  const readout = {
    markers,
    formats: [format],
    columns: [{ label: searched, readings }],
    searched,
    searches,
    bandwidth,
  };
  const relative = family.reference === undefined ? "" : ` relative to ${state}`;
  const subject = `${label}${relative}. ${subjectOf(run, held ?? {}, conditions)}`;
  const notes = [
    ...notesOf(readout),
    format === "unwrapped" ? `At each marker, the phase is unwrapped along ${control.name}.` : "",
    held ? "" : "The other controls differ among these states.",
  ];
  const shared = { subject, notes, height: HEIGHT };
  const { name } = TRACE_FORMATS[format];
  const stroke = (words: string, colour: number, source: Source) => ({
    label: source === "trace" ? words : "Model",
    colour,
    dashed: source === "expected",
    // The states of a run that is no grid do not lie on one curve.
    gaps: held ? [] : [...values.keys()],
  });
  const along = family.along.flatMap(({ source, ...found }): Line[] => {
    const dots = source === "trace" && members.length <= 80;
    if (meter !== undefined) {
      const y = members.map((member) => numberIn(member.readings, meter));
      return source === "trace"
        ? [{ ...stroke(meter, 0, source), x: values, y: y.map((value) => (Number.isNaN(value) ? null : value)), dots }]
        : [];
    }
    if (extreme) {
      const y = found[extreme].map((hz) => hz && hz / 1e6);
      return [{ ...stroke(label, 0, source), x: values, y, dots }];
    }
    return found.values.map((y, colour) => {
      const line = stroke(`${label} at ${hertz(readings[colour].hz)}`, colour, source);
      // One entry in the legend explains the dashed lines of all markers.
      if (source === "expected" && colour > 0) line.label = "";
      return { ...line, ...formatPoints({ frequencies: values, gaps: line.gaps }, y, format), dots };
    });
  });
  const others = stateText(run, held ?? {}, conditions);
  const remarks = [others && `All of these states have ${others}.`, sweptBy && `They differ in ${sweptBy}.`].filter(
    Boolean,
  );
  const heldNote = remarks.length > 0 && <small class="row under">{remarks.join(" ")}</small>;
  const options = [
    ...VALUES.slice(0, run.layout.points > 1 ? undefined : 1),
    ...meters.map((each): Option => [READING + each, each]),
  ];
  const otherAxis =
    meter === undefined
      ? extreme && "Frequency (MHz)"
      : axisLabel({ name: meter, unit: unitIn(run.provenance.units, meter) });
  const against = (
    <LinePlot
      {...shared}
      {...(otherAxis ? { y: otherAxis } : formatAxis(format, family.z0))}
      id="against"
      title={`${meter ?? (extreme ? `Frequency of the ${extreme}` : name)} against ${control.name}`}
      x={key}
      lines={along}
      markers={[{ at: values[chosen], active: true }]}
      onPick={pickState}
      footer={run.layout.points === 1 && heldNote}
      legendTools={
        options.length > 1 && (
          <Select bare label="Value" param="value" value={(otherAxis && asked) || ""} options={options} />
        )
      }
    />
  );
  const locus = (
    <SmithChart
      {...shared}
      id="locus"
      title={`Locus at ${hertz(family.hz)}`}
      z0={family.z0}
      colours={key}
      loci={family.along.map(({ source, locus: trace }) => ({
        ...stroke(label, 6, source),
        thin: true,
        frequencies: values,
        trace,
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
  const picked = { ...curves.lines[chosen], label: state, colour: 1, thin: false };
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
          markers={marksOf(readout)}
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
      {format === "unwrapped" && (
        <small>
          Here the phase is unwrapped along {control.name} at each marker, and under Traces along frequency.
        </small>
      )}
    </>
  );
}
