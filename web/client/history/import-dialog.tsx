import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { LIMITS } from "../../../src/base/size-limits.js";
import type { ImportResult } from "../../../src/exchange/import-job.js";
import { useAction } from "../state/action.js";
import { send, useApi } from "../state/api.js";
import type { Binding } from "../state/location.js";
import { Button } from "../ui/button.js";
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
  const bound = (key: keyof typeof fields): Binding => ({
    value: fields[key],
    onChange: (value) => setFields({ ...fields, [key]: value }),
  });
  const names = files.slice(0, 4).map(({ name }) => name);
  const submit = action.submit(async () => {
    const form = new FormData();
    for (const [key, value] of Object.entries(fields)) form.append(key, value);
    for (const file of files) form.append("file", file);
    if (files.reduce((bytes, { size }) => bytes + size, 0) > LIMITS.fileBytes) {
      throw new Error(
        'Together these files pass the limit of 256 MB for an upload. Use "tunebench import" on a terminal.',
      );
    }
    setResult(await send("POST", "/import", form));
  });
  return (
    <Dialog title={files.length > 0 ? `Import ${counted(files.length, "file")}` : "Import files"} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <input
          type="file"
          multiple
          aria-label="Files"
          onChange={(event) => onFiles([...(event.currentTarget.files ?? [])])}
        />
        {files.length > 0 && <p class="muted prose">{names.join(", ") + (files.length > 4 ? ", …" : "")}</p>}
        <div class="halves">
          <Select label="Measured board" none="None" options={boards} {...bound("board")} />
          <TextField label="Bias in the file names" placeholder="Vr-{U_DC1}V" {...bound("pattern")} />
          <TextField label="Board serial" {...bound("serial")} />
          <TextField label="Tags" {...bound("tags")} />
        </div>
        <Problem text={action.error} />
        {result && <Outcome {...result} />}
        <div class="row">
          <Button
            type="submit"
            class="primary"
            text="Import"
            busy={action.busy && "Importing…"}
            disabled={!files.length}
          />
          <Button text="Close" onClick={onClose} />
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
