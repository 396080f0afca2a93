import type { VNode } from "preact";
import type { ListedRun } from "../../../src/analysis/history/list-runs.js";
import { withQuery } from "../state/location.js";
import { Badge, StatusBadge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { DataTable } from "../ui/data-table.js";
import { dateInWords } from "../ui/format.js";
import { type Archivable, ArchiveButton } from "./edit-run.js";

interface RunListProps {
  readonly runs: readonly ListedRun[];
  readonly chosen: readonly number[];
  onChoose(runs: readonly number[]): void;
  onEdit(run: number): void;
  onArchived(run: Archivable): void;
}

export function RunList({ runs, chosen, onChoose, onEdit, onArchived }: RunListProps): VNode {
  const choice = ({ run, states }: ListedRun): VNode => (
    <span class="choice">
      <input
        type="checkbox"
        aria-label={`Select run ${run} to compare`}
        checked={chosen.includes(run)}
        disabled={states === 0}
        onChange={({ currentTarget }) =>
          onChoose(currentTarget.checked ? [...chosen, run] : chosen.filter((id) => id !== run))
        }
      />
      <a href={`/runs/${run}`}>Run {run}</a>
    </span>
  );
  const actions = (run: ListedRun): VNode => (
    <>
      <Button class="quiet" text="Edit" label={`Edit run ${run.run}`} onClick={() => onEdit(run.run)} />
      <ArchiveButton run={run} class="quiet" onDone={onArchived} />
    </>
  );
  return (
    <section class="card" aria-label="Runs">
      <DataTable
        rows={runs}
        keyOf={({ run }) => run}
        columns={[
          { title: "Run", class: "tight", cell: choice },
          { title: "Measured", class: "tight", cell: dateInWords },
          { title: "Procedure", cell: ({ procedure }) => procedure },
          { title: "Board", cell: ({ board }) => board },
          { title: "Serial", class: "prose", cell: ({ serial }) => serial },
          { title: "Status", cell: (run) => <Standing {...run} /> },
          {
            title: "States",
            numeric: true,
            cell: ({ states, planned }) => (planned && planned > states ? `${states} of ${planned}` : states),
          },
          { title: "Tags and notes", class: "remarks", cell: (run) => <Remarks {...run} /> },
          { title: "", numeric: true, cell: actions },
        ]}
      />
    </section>
  );
}

/** The run's status, and whatever makes its traces less than trustworthy. */
function Standing({ status, findings }: ListedRun): VNode {
  return (
    <div class="row">
      <StatusBadge status={status} />
      {[...new Set(findings.map(({ code }) => code))].map((word) => (
        <Badge key={word} tone="warn">
          {word}
        </Badge>
      ))}
    </div>
  );
}

function Remarks({ tags, title, notes, archived }: ListedRun): VNode {
  return (
    <div>
      {archived && <Badge tone="plain">archived</Badge>} <Tags tags={tags} /> {title} <span class="muted">{notes}</span>
    </div>
  );
}

export function Tags({ tags }: { tags: readonly string[] }): VNode[] {
  return tags.map((tag) => (
    <a key={tag} class="badge" href={withQuery("/", { tag })}>
      {tag}
    </a>
  ));
}
