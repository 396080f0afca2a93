import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RunSummary } from "../../../src/records/records.js";
import type { Edited } from "../../server/api/runs.js";
import { useAction } from "../state/action.js";
import { send } from "../state/api.js";
import { ActionButton, Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { splitTags } from "../ui/format.js";
import { Problem, Warnings } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";

type Editable = Pick<RunSummary, "run" | "serial" | "tags" | "notes" | "archived">;

export function EditDialog({ run, onClose }: { run: Editable; onClose(): void }): VNode {
  const [tags, setTags] = useState(run.tags.join(", "));
  const [notes, setNotes] = useState(run.notes);
  const [serial, setSerial] = useState(run.serial ?? "");
  const [outcome, setOutcome] = useState<Edited>();
  const action = useAction();
  const save = action.submit(async () => {
    // A tag from the command line may hold a comma, and stays whole unless the tags are edited.
    const changes = { serial, notes, tags: tags === run.tags.join(", ") ? undefined : splitTags(tags) };
    const done = await send<Edited>("PATCH", `/runs/${run.run}`, changes);
    // A new serial can change which table is active, and that must not go unseen.
    if (serial === (run.serial ?? "")) onClose();
    else setOutcome(done);
  });
  if (outcome) {
    return (
      <Dialog title={`Edited run ${run.run}`} onClose={onClose}>
        <p class="notice good" role="status">
          {outcome.changes.join("\n")}
        </p>
        <Warnings texts={outcome.warnings} />
        <Button text="Close" onClick={onClose} />
      </Dialog>
    );
  }
  return (
    <Dialog title={`Edit run ${run.run}`} onClose={onClose}>
      <form class="stack" onSubmit={save}>
        <TextField
          label="Board serial"
          hint="The run's tables follow it. Every change is logged."
          value={serial}
          onChange={setSerial}
        />
        <TextField label="Tags" hint="Separated by commas" value={tags} onChange={setTags} />
        <div class="field">
          <label for="notes">Notes</label>
          <textarea id="notes" rows={6} value={notes} onInput={(event) => setNotes(event.currentTarget.value)} />
        </div>
        <Problem text={action.error} />
        <div class="row">
          <Button type="submit" class="primary" text="Save" disabled={action.busy} />
          <Button text="Cancel" onClick={onClose} />
        </div>
      </form>
    </Dialog>
  );
}

export function ArchiveButton({ run: { run, archived }, class: kind }: { run: Editable; class?: string }): VNode {
  const verb = archived ? "Restore" : "Archive";
  const toggle = (): Promise<unknown> => send("PATCH", `/runs/${run}`, { archived: !archived });
  return <ActionButton class={kind} text={verb} label={`${verb} run ${run}`} onClick={toggle} />;
}
