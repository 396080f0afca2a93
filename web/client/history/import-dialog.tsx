import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { LIMITS } from "../../../src/base/size-limits.js";
import type { ImportResult } from "../../../src/exchange/import-job.js";
import { useAction } from "../state/action.js";
import { send, useApi } from "../state/api.js";
import { Dialog } from "../ui/dialog.js";
import { brief, counted } from "../ui/format.js";
import { Problem, Warnings } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";

interface ImportDialogProps {
  readonly files: readonly File[];
  onFiles(files: readonly File[]): void;
  onClose(): void;
}

export function ImportDialog({ files, onFiles, onClose }: ImportDialogProps): VNode {
  const boards = useApi<string[]>("/boards").data ?? [];
  const [fields, setFields] = useState({ board: "", pattern: "", serial: "", tags: "" });
  const [result, setResult] = useState<ImportResult>();
  const action = useAction();
  useEffect(() => setResult(undefined), [files]);
  const change = (key: keyof typeof fields) => (value: string) => setFields({ ...fields, [key]: value });
  const submit = (event: Event): void => {
    event.preventDefault();
    const form = new FormData();
    for (const [key, value] of Object.entries(fields)) form.append(key, value);
    for (const file of files) form.append("file", file);
    void action.run(async () => {
      if (files.reduce((bytes, { size }) => bytes + size, 0) > LIMITS.fileBytes) {
        throw new Error(
          'Together these files pass the limit of 256 MB for an upload. Use "tunebench import" on a terminal.',
        );
      }
      setResult(await send("POST", "/import", form));
    });
  };
  return (
    <Dialog title={files.length > 0 ? `Import ${counted(files.length, "file")}` : "Import files"} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <input
          type="file"
          multiple
          aria-label="Files"
          onChange={(event) => onFiles([...(event.currentTarget.files ?? [])])}
        />
        {files.length > 0 && (
          <p class="muted prose">
            {files
              .slice(0, 4)
              .map(({ name }) => name)
              .join(", ")}
            {files.length > 4 && ", …"}
          </p>
        )}
        <div class="halves">
          <Select
            label="Measured board"
            value={fields.board}
            options={[["", "None"], ...boards]}
            onChange={change("board")}
          />
          <TextField
            label="Bias in the file names"
            placeholder="Vr-{U_DC1}V"
            value={fields.pattern}
            onInput={change("pattern")}
          />
          <TextField label="Board serial" value={fields.serial} onInput={change("serial")} />
          <TextField label="Tags" value={fields.tags} onInput={change("tags")} />
        </div>
        <Problem text={action.error} />
        {result && <Outcome {...result} />}
        <div class="row">
          <button type="submit" class="primary" disabled={action.busy || files.length === 0}>
            {action.busy ? "Importing…" : "Import"}
          </button>
          <button type="button" onClick={onClose}>
            Close
          </button>
        </div>
      </form>
    </Dialog>
  );
}

function Outcome({ groups, refused, warnings }: ImportResult): VNode {
  return (
    <div class="stack" role="status">
      {groups.map(({ run, title, states, existing, values }) => (
        <p key={run} class="notice good">
          <a href={`/runs/${run}`}>Run {run}</a>: {title}, {counted(states, "state")}
          {existing && " (it was here already)"}
          {Object.entries(values).map(([name, list]) => `\n${name}: ${listed(list)}`)}
        </p>
      ))}
      {refused.map(({ file, reason }) => (
        <Problem key={file} text={reason} />
      ))}
      <Warnings texts={warnings} />
    </div>
  );
}

/** The values that were read from the files, so that a misread name shows. */
function listed(values: readonly number[]): string {
  const texts = values.map((value) => brief(value, 6));
  return (texts.length > 60 ? [...texts.slice(0, 30), "…", ...texts.slice(-10)] : texts).join(", ");
}
