import type { VNode } from "preact";
import type { BenchState } from "../state/bench.js";
import { Badge, Verdict } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";

/** They can be asked only while the bench is free. */
export function Instruments({ bench: { instruments, checked, phase } }: { bench: BenchState }): VNode {
  const status = ({ problem }: { problem: string | null }): VNode =>
    checked ? (
      <Verdict passed={problem === null}>{problem === null ? "answers" : "problem"}</Verdict>
    ) : (
      <Badge tone="plain">{phase === "free" || phase === "unknown" ? "unknown" : "in use"}</Badge>
    );
  return (
    <Card title="Instruments">
      {instruments.length === 0 ? (
        <p class="muted">{phase === "free" ? "Asking them…" : "They are asked once the bench is free."}</p>
      ) : (
        <DataTable
          rows={instruments}
          columns={[
            { title: "Name", cell: ({ name }) => name },
            { title: "Status", class: "tight", cell: status },
            {
              title: "Identity",
              class: "prose",
              cell: ({ identity, problem }) => (checked && problem ? <span class="bad">{problem}</span> : identity),
            },
            { title: "Resource", class: "prose", cell: ({ resource }) => resource },
          ]}
        />
      )}
    </Card>
  );
}
