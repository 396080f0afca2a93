import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Line } from "../../../src/analysis/plot/lines.js";
import { limitAt } from "../../../src/analysis/plot/trace-lines.js";
import type { BandCurves } from "../../../src/analysis/views/band-curves.js";
import type { Band } from "../../../src/rf/bands.js";
import { figuresOf } from "../../../src/tuning/figure-names.js";
import { limitsOf, type Performance } from "../../../src/tuning/table.js";
import type { TableView } from "../../server/api/tables.js";
import { COUPLING_LIMIT } from "../charts/limit-lines.js";
import { LinePlot } from "../charts/line-plot.js";
import { useApi } from "../state/api.js";
import { withQuery } from "../state/location.js";
import { Card } from "../ui/card.js";
import { Waiting } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { subjectOf } from "./overview-plots.js";

/** How far beyond a band's edges the plots go, as a share of its frequency. */
const SURROUNDINGS = 0.08;
/** A matched load reflects nothing, which would flatten every other line. */
const BOUNDS_DB = [-60, 60] as const;

/** Each scenario's figures in and around one band, with the tuner at that entry's state and with no tuner. */
export function BandPlots({ table, band }: { table: TableView; band: Band }): VNode {
  const { data, error, stale } = useApi<BandCurves>(withQuery(`/tables/${table.table}/curves`, { band: band.name }));
  // The old band's plots stay whole until the new band's curves have come.
  const shown = useMemo(() => data && { band, plots: plotsOf(data, band) }, [data]);
  const names = table.bands.map(({ name }) => name);
  const choice = <Select bare label="Band" param="band" value={band.name} options={names} />;
  if (!shown) return <Waiting error={error} />;
  if (shown.plots.length === 0) {
    return (
      <Card title={`Band ${shown.band.name}`} tools={choice}>
        <p class="muted">Its entries were kept from an earlier table, whose page has their plots.</p>
      </Card>
    );
  }
  const { gainDb, reflectionDb } = limitsOf(table, shown.band.name);
  const limits = {
    gainDb: [limitAt(gainDb)],
    efficiencyDb: [],
    totalEfficiencyDb: [],
    reflectionDb: [limitAt(reflectionDb)],
    couplingDb: [COUPLING_LIMIT],
  };
  return (
    <div id="band-plots" class="fitted-row" aria-busy={stale}>
      {shown.plots.map(({ key, name, lines }, index) => (
        <LinePlot
          key={key}
          id={key}
          title={`${name} in ${shown.band.name}`}
          subject={subjectOf(table)}
          tools={index === 0 && choice}
          x="frequency"
          y={`${name} (dB)`}
          lines={lines}
          bands={[shown.band]}
          limits={limits[key]}
          bounds={BOUNDS_DB}
          height={230}
        />
      ))}
    </div>
  );
}

function plotsOf(all: BandCurves, { ranges }: Band): { key: keyof Performance; name: string; lines: Line[] }[] {
  const curves = all.filter(({ tuned }) => tuned.length > 0);
  const from = Math.min(...ranges.map(({ startHz }) => startHz)) * (1 - SURROUNDINGS);
  const to = Math.max(...ranges.map(({ stopHz }) => stopHz)) * (1 + SURROUNDINGS);
  return figuresOf(curves.flatMap(({ tuned }) => tuned)).map(([key, name]) => ({
    key,
    name,
    lines: curves.flatMap(({ scenario, frequencies, gaps, tuned, untuned }, colour): Line[] => {
      const first = frequencies.findIndex((hz) => hz >= from);
      const end = frequencies.findLastIndex((hz) => hz <= to) + 1;
      const line = (label: string, figures: readonly Performance[], dashed: boolean): Line => ({
        label,
        colour,
        dashed,
        x: frequencies.slice(first, end),
        y: figures.slice(first, end).map((figure) => figure[key] ?? null),
        gaps: gaps.map((gap) => gap - first),
      });
      if (!tuned.some((figure) => typeof figure[key] === "number")) return [];
      return [line(scenario, tuned, false), ...(untuned ? [line(`${scenario}, no tuner`, untuned, true)] : [])];
    }),
  }));
}
