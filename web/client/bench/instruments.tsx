import type { VNode } from "preact";
import type { BenchStatus } from "../../../src/run/control.js";
import type { RunDetail } from "../../server/api/runs.js";
import { useApi } from "../state/api.js";
import { Verdict } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";

/** While `run` holds them they cannot be asked, so they are shown as that run found them. */
export function Instruments({ instruments: asked, run }: Pick<BenchStatus, "instruments"> & { run?: number }): VNode {
  const inUse = useApi<RunDetail>(run === undefined ? null : `/runs/${run}`).data?.provenance.instruments;
  const instruments = inUse?.map((instrument) => ({ ...instrument, problem: null })) ?? asked;
  const sound = inUse ? "in use" : "answers";
  const status = ({ problem }: { problem: string | null }): VNode => (
    <Verdict passed={problem === null}>{problem === null ? sound : "problem"}</Verdict>
  );
  return (
    <Card title="Instruments">
      {instruments.length === 0 ? (
        <p class="muted">They are asked once the bench is free.</p>
      ) : (
        <DataTable
          rows={instruments}
          columns={[
            { title: "Name", cell: ({ name }) => name },
            { title: "Status", class: "tight", cell: status },
            {
              title: "Identity",
              class: "prose",
              cell: ({ identity, problem }) => (problem === null ? identity : <span class="bad">{problem}</span>),
            },
            { title: "Resource", class: "prose", cell: ({ resource }) => resource },
          ]}
        />
      )}
    </Card>
  );
}
