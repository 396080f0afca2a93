import type { VNode } from "preact";
import type { BenchStatus } from "../../../src/run/control.js";
import { Verdict } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";

export function Instruments({ instruments }: Pick<BenchStatus, "instruments">): VNode {
  return (
    <Card title="Instruments">
      {instruments.length === 0 ? (
        <p class="muted">Not asked yet.</p>
      ) : (
        <DataTable
          rows={instruments}
          columns={[
            { title: "Name", cell: ({ name }) => name },
            {
              title: "Status",
              class: "tight",
              cell: ({ problem }) => (
                <Verdict passed={problem === null}>{problem === null ? "answers" : "problem"}</Verdict>
              ),
            },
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
