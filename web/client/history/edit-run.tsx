import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RunSummary } from "../../../src/records/records.js";
import type { FoundControls } from "../../server/api/boards.js";
import type { Edited, RunDetail } from "../../server/api/runs.js";
import { useAction } from "../state/action.js";
import { send, useApi, useView } from "../state/api.js";
import { useFields } from "../state/location.js";
import { ActionButton, Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { localTime, splitTags } from "../ui/format.js";
import { Problem, Warnings } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { type BoardChoice, BoardFields, boardKeys, NEW_BOARD, nameFrom } from "./board-fields.js";

interface EditProps {
  /** Starts with a new board chosen, if the run suggests one. */
  readonly proposesBoard?: boolean;
  onClose(): void;
}

export function EditDialog({ id, ...props }: EditProps & { id: number }): VNode {
  const { data: run, error } = useApi<RunDetail>(`/runs/${id}`);
  const [outcome, setOutcome] = useState<Edited>();
  if (!run) return <Problem text={error} />;
  return (
    <Dialog title={`${outcome ? "Edited" : "Edit"} run ${id}`} onClose={props.onClose}>
      {outcome ? (
        <>
          <p class="notice good" role="status">
            {outcome.changes.join("\n") || "It was like that already."}
          </p>
          <Warnings texts={outcome.warnings} />
          <Button text="Close" onClick={props.onClose} />
        </>
      ) : (
        <EditForm {...props} present={run} onOutcome={setOutcome} />
      )}
    </Dialog>
  );
}

/** It sends only what differs from the run as it was when the form opened, so that it undoes no edit from elsewhere. */
function EditForm({
  present,
  proposesBoard,
  onClose,
  onOutcome,
}: EditProps & { present: RunDetail; onOutcome(done: Edited): void }): VNode {
  const [run] = useState(present);
  const { undated, provenance } = run;
  const before = {
    serial: run.serial ?? "",
    date: undated ? "" : localTime(run.startedAt),
    tags: run.tags.join(", "),
    notes: run.notes,
  };
  const [fields, bound] = useFields(before);
  const [chosen, setChosen] = useState<Partial<BoardChoice>>({});
  const takesBoard = !provenance.source && run.states > 0 && run.models.length === 0;
  const suggested = useView<{ controls: FoundControls }>(takesBoard ? `/runs/${run.run}/controls` : null);
  const found = suggested.problem ? null : suggested.data?.controls;
  const board = run.board?.name ?? "";
  const choice = {
    board: proposesBoard && found ? NEW_BOARD : board,
    name: nameFrom(run.title),
    controls: {},
    ...chosen,
  };
  const action = useAction();
  const save = action.submit(async () => {
    const changed = (key: keyof typeof before): string | undefined =>
      fields[key] === before[key] ? undefined : fields[key];
    const weighty = {
      serial: changed("serial"),
      date: changed("date"),
      ...(choice.board !== board && boardKeys(choice, found)),
    };
    const tags = changed("tags") !== undefined && tagChanges(run.tags, splitTags(fields.tags));
    const done = await send<Edited>("PATCH", `/runs/${run.run}`, { ...weighty, ...tags, notes: changed("notes") });
    // A new serial can change which table is active, and a new board can rename a control. That must not go unseen.
    if (Object.values(weighty).some((value) => value !== undefined)) onOutcome(done);
    else onClose();
  });
  const dateHint = undated ? "Its files state none." : undefined;
  return (
    <form class="stack" onSubmit={save}>
      <div class="halves">
        <TextField label="Board serial" hint="The run's tables follow it." {...bound("serial")} />
        <TextField label="Date measured" placeholder="2019-05-14 16:30" hint={dateHint} {...bound("date")} />
      </div>
      {takesBoard && (
        <BoardFields
          choice={choice}
          found={found}
          optional={!board}
          onChange={(changes) => setChosen({ ...chosen, ...changes })}
        />
      )}
      <TextField label="Tags" hint="Separated by commas" {...bound("tags")} />
      <div class="field">
        <label for="notes">Notes</label>
        <textarea
          id="notes"
          rows={4}
          value={fields.notes}
          onInput={(event) => bound("notes").onChange?.(event.currentTarget.value)}
        />
      </div>
      <Problem text={action.error} />
      <div class="row">
        <Button
          type="submit"
          class="primary"
          text="Save"
          disabled={action.busy || (choice.board === NEW_BOARD && !found)}
        />
        <Button text="Cancel" onClick={onClose} />
        <small>Every change is logged.</small>
      </div>
    </form>
  );
}

/** A tag from the command line may hold a comma. It stays whole as long as all its parts are there. */
function tagChanges(old: readonly string[], typed: readonly string[]): Record<"addTags" | "removeTags", string[]> {
  const kept = old.filter((tag) => splitTags(tag).every((part) => typed.includes(part)));
  return {
    addTags: typed.filter((tag) => !kept.flatMap(splitTags).includes(tag)),
    removeTags: old.filter((tag) => !kept.includes(tag)),
  };
}

export type Archivable = Pick<RunSummary, "run" | "archived">;

interface ArchiveProps {
  readonly run: Archivable;
  readonly class?: string;
  /** Is given the run as it now is. */
  onDone?(run: Archivable): void;
}

export function ArchiveButton({ run: { run, archived }, class: kind, onDone }: ArchiveProps): VNode {
  const verb = archived ? "Restore" : "Archive";
  const toggle = async (): Promise<void> => {
    await setArchived(run, !archived);
    onDone?.({ run, archived: !archived });
  };
  return <ActionButton class={kind} text={verb} label={`${verb} run ${run}`} onClick={toggle} />;
}

export function setArchived(run: number, archived: boolean): Promise<unknown> {
  return send("PATCH", `/runs/${run}`, { archived });
}
