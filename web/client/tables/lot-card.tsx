import type { VNode } from "preact";
import { lotLines, lotRows } from "../../../src/analysis/lot-text.js";
import type { LotOutcome } from "../../../src/records/table.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";

/** What each board of a lot would lose by this one table. */
export function LotCard({ lot }: { lot: LotOutcome }): VNode {
  const [headings, ...rows] = lotRows(lot);
  return (
    <Card class="capped" title={`One table for ${lot.tag}`}>
      {lotLines(lot).map((line) => (
        <p key={line}>{line}</p>
      ))}
      <DataTable rows={rows} columns={headings.map((title, at) => ({ title, cell: (row: string[]) => row[at] }))} />
    </Card>
  );
}
