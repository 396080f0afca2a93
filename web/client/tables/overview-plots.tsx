import type { VNode } from "preact";
import type { GainMap } from "../../../src/analysis/views/adaptive-maps.js";
import type { BandsPlot } from "../../../src/analysis/views/all-bands.js";
import type { TableView } from "../../server/api/tables.js";
import { LinePlot } from "../charts/line-plot.js";
import { SmithChart } from "../charts/smith-chart.js";
import { useApi } from "../state/api.js";
import { setQuery, useQuery, withQuery } from "../state/location.js";
import { unitName } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";

export const subjectOf = (table: TableView): string => `Table ${table.table}, ${unitName(table)}`;

/** All bands on one frequency axis. A click chooses the band that the plots below show. */
export function AllBands({ table }: { table: TableView }): VNode {
  const { data, error } = useApi<BandsPlot[]>(`/tables/${table.table}/bands`);
  const figure = useQuery().get("figure");
  if (!data) return <Waiting error={error} />;
  const { key, ...plot } = data.find((each) => each.key === figure) ?? data[0];
  const options = data.map((each): Option => [each.key, each.y]);
  const choose = (hz: number): void => {
    const band = table.bands.find(({ ranges }) => ranges.some(({ startHz, stopHz }) => hz >= startHz && hz <= stopHz));
    if (band) setQuery({ band: band.name });
  };
  const tools = data.length > 1 && <Select bare label="Figure" param="figure" value={key} options={options} />;
  return <LinePlot {...plot} id="all-bands" subject={subjectOf(table)} tools={tools} height={230} onPick={choose} />;
}

/** The gain over the Smith chart, without and with adapting. */
export function AdaptiveMaps({ table, band }: { table: TableView; band: string }): VNode {
  const { data, error, stale } = useApi<GainMap[]>(withQuery(`/tables/${table.table}/maps`, { band }));
  if (!data) return <Waiting error={error} />;
  return (
    <div class="fitted-row" aria-busy={stale}>
      {data.map(({ note, ...map }, at) => (
        <SmithChart
          {...map}
          key={at}
          id={`map-${at}`}
          subject={subjectOf(table)}
          notes={[note]}
          height={320}
          footer={<small class="row under">{note}</small>}
        />
      ))}
    </div>
  );
}
