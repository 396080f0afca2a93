import type { VNode } from "preact";
import type { RunDetail } from "../../server/api/runs.js";
import { RunButtons } from "../bench/run-controls.js";
import { ArchiveButton } from "../history/edit-run.js";
import { Tags } from "../history/run-list.js";
import { Badge, StatusBadge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { DownloadButton, DownloadMenu } from "../ui/download-menu.js";
import { counted, dateInWords, unitName } from "../ui/format.js";
import { PageHead } from "../ui/page-head.js";

export function RunHead({ run, state, onEdit }: { run: RunDetail; state: number; onEdit(): void }): VNode {
  const traces = {
    [`touchstone&state=${state}`]: "Touchstone, this state",
    touchstone: "Touchstone, all states (zip)",
    csv: "CSV",
    mdif: "MDIF",
    json: "JSON",
    mat: "MATLAB (.mat)",
    npz: "NumPy (.npz)",
  };
  const formats = { ...(run.states > 0 && traces), archive: "Archive, for another database" };
  const about = (
    <>
      <StatusBadge status={run.status} />
      {run.archived && <Badge tone="plain">archived</Badge>}
      <span>{unitName({ board: run.board?.name ?? null, serial: run.serial })}</span>
      {run.title && <span>{run.title}</span>}
      <span>{counted(run.states, "state")}</span>
      <span>{dateInWords(run)}</span>
      <Tags tags={run.tags} />
    </>
  );
  return (
    <>
      <PageHead title={`Run ${run.run} · ${run.procedure}`} about={about}>
        <RunButtons run={run} />
        {run.states > 0 && (
          <a class="button" href={`/compare?runs=${run.run}&state=${state}`}>
            Compare
          </a>
        )}
        <DownloadButton path={`/report?run=${run.run}`} text="Report" />
        <Button text="Edit" onClick={onEdit} />
        <ArchiveButton run={run} />
        <DownloadMenu path={`/runs/${run.run}/export`} formats={formats} />
      </PageHead>
      {run.notes && <p class="prose muted notes">{run.notes}</p>}
    </>
  );
}
