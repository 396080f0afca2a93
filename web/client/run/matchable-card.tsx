import type { VNode } from "preact";
import type { Matchable } from "../../../src/analysis/views/matchable.js";
import { Z0 } from "../../../src/rf/network.js";
import { GAIN_LIMIT, MATCH_LIMIT } from "../charts/limit-lines.js";
import { SmithChart } from "../charts/smith-chart.js";
import { useView } from "../state/api.js";
import { withQuery } from "../state/location.js";
import { hertz } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import { PLOT_HEIGHT } from "./trace-plots.js";
import { subjectOf, type TabProps } from "./view.js";

const REGIONS = [
  { key: "matched", colour: 4, name: `Match ≤ ${MATCH_LIMIT.label}` },
  { key: "delivered", colour: 0, name: `Gain ≥ ${GAIN_LIMIT.label}` },
] as const;

export function MatchableCard({ run, view, model, hz }: TabProps & { model: string; hz: number }): VNode {
  const path = withQuery(`/runs/${run.run}/matchable`, { hz, model, antenna: view.antenna });
  const { data: area, error, problem } = useView<Matchable>(hz > 0 ? path : null);
  const regions = REGIONS.flatMap(({ key, colour, name }) => {
    if (!area) return [];
    const share = Math.min(100, Math.round((100 * area[key].length * area.step ** 2) / Math.PI));
    return { label: `${name}: ${share} %`, colour, cells: area[key], step: area.step };
  });
  const note = `Shares of the chart's area at ${hertz(area?.hz ?? hz)}, by ${model === "nominal" ? "the nominal circuit" : `model ${model}`}`;
  return (
    <SmithChart
      title="Matchable impedances"
      subject={subjectOf(run, {})}
      notes={[note]}
      height={PLOT_HEIGHT}
      z0={Z0}
      regions={regions}
      loci={area?.antenna ? [{ label: "Antenna", colour: 1, frequencies: [hz], trace: area.antenna, dots: [1] }] : []}
      instead={!area && <Waiting error={error} text={problem} />}
      footer={area && <small class="row under">{note}</small>}
    />
  );
}
