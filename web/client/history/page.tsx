import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ListedRun } from "../../../src/analysis/history/list-runs.js";
import type { RunSummary } from "../../../src/records/records.js";
import { MOST_COMPARED } from "../../shared/request-sizes.js";
import { useAction } from "../state/action.js";
import { get, useApi } from "../state/api.js";
import { navigate, numberIn, useQuery, withQuery } from "../state/location.js";
import { ActionButton, Button } from "../ui/button.js";
import { DownloadButton } from "../ui/download-menu.js";
import { Empty, Problem, Waiting } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { useDroppedFiles } from "./dropped-files.js";
import { type Archivable, EditDialog, setArchived } from "./edit-run.js";
import { FILTERS, Filters } from "./filters.js";
import { ImportDialog } from "./import-dialog.js";
import { RunList } from "./run-list.js";

const PAGE = 50;

export function HistoryPage(): VNode {
  const query = useQuery();
  const filters = Object.fromEntries(FILTERS.map((key) => [key, query.get(key)]));
  const before = numberIn(query, "before");
  const { data: runs, error } = useApi<ListedRun[]>(withQuery("/runs", { ...filters, before, limit: PAGE + 1 }), {
    // A search by state reads the states of every run, which is too much to repeat.
    everyMs: filters.where ? undefined : 1500,
  });
  const anyRun = useApi<RunSummary[]>(runs?.length === 0 ? "/runs?archived=any&limit=1" : null).data;
  const [chosen, setChosen] = useState<readonly number[]>([]);
  const [files, setFiles] = useState<readonly File[]>();
  const [edited, setEdited] = useState<number>();
  const [moved, setMoved] = useState<Archivable>();
  const dragging = useDroppedFiles(setFiles);
  const { board, tag } = filters;
  const action = useAction();
  const compareAll = async (): Promise<void> => {
    const found = await get<RunSummary[]>(withQuery("/runs", { ...filters, limit: MOST_COMPARED }));
    if (found.length === MOST_COMPARED)
      throw new Error(`Compare takes fewer than ${MOST_COMPARED} runs. Narrow the search.`);
    navigate(`/compare?runs=${found.flatMap(({ run, states }) => (states > 0 ? run : [])).reverse()}`);
  };
  const older = runs && runs.length > PAGE && withQuery("/", { ...filters, before: runs[PAGE - 1].run });
  const undo = moved && (
    <span class="row" role="status">
      Run {moved.run} was {moved.archived ? "archived" : "restored"}.
      <ActionButton
        class="link"
        text="Undo"
        onClick={() => setArchived(moved.run, !moved.archived).then(() => setMoved(undefined))}
      />
    </span>
  );
  const filtered = Object.values(filters).some(Boolean);
  return (
    <div class={dragging ? "stack drop-target" : "stack"}>
      <PageHead title="History" about={dragging ? "Drop the files to import them" : undo}>
        {chosen.length > 0 && (
          <a class="button primary" href={`/compare?runs=${chosen.toSorted((a, b) => a - b)}`}>
            Compare {chosen.length} selected
          </a>
        )}
        {chosen.length === 0 && filtered && runs && runs.length > 1 && (
          <Button text="Compare all found" disabled={action.busy} onClick={() => action.run(compareAll)} />
        )}
        {runs?.some((run) => run.board) && (
          <DownloadButton
            path={`/report?${new URLSearchParams({ ...(board && { board }), ...(tag && { tag }) })}`}
            text={`Report on ${[board, tag].filter(Boolean).join(", ") || "all boards"}`}
          />
        )}
        <Button text="Import files…" onClick={() => setFiles([])} />
      </PageHead>
      {anyRun?.length === 0 ? <Welcome /> : <Filters />}
      <Problem text={action.error} />
      {!runs && <Waiting error={error} />}
      {anyRun?.length === 1 && (
        <Empty title="No run matches">
          <a href="/?archived=any">Show every run, archived ones too</a>
        </Empty>
      )}
      {runs && runs.length > 0 && (
        <RunList
          runs={runs.slice(0, PAGE)}
          chosen={chosen}
          onChoose={setChosen}
          onEdit={setEdited}
          onArchived={setMoved}
        />
      )}
      <nav class="row" aria-label="More runs">
        {before !== undefined && (
          <a class="button" href={withQuery("/", filters)}>
            Newest
          </a>
        )}
        {older && (
          <a class="button" href={older} onClick={() => scrollTo(0, 0)}>
            Older
          </a>
        )}
      </nav>
      {edited !== undefined && <EditDialog key={edited} id={edited} onClose={() => setEdited(undefined)} />}
      {files && <ImportDialog files={files} onFiles={setFiles} onClose={() => setFiles(undefined)} />}
    </div>
  );
}

function Welcome(): VNode {
  return (
    <Empty title="No runs yet">
      <p>Drop Touchstone, CSV, MDIF or CITI files, a folder or a zip on this page to import them.</p>
      <p>
        To measure, start a procedure on the <a href="/bench">Bench</a> page, or run{" "}
        <code>tunebench run sweep --bench bench.yaml</code>. It shows here as it goes.
      </p>
      <p>
        With no hardware at hand, <code>tunebench demo</code> measures a simulated board.
      </p>
    </Empty>
  );
}
