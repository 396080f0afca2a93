import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Outcome } from "../../../src/analysis/views/outcome.js";
import { LIMITS } from "../../../src/base/size-limits.js";
import type { ImportResult } from "../../../src/exchange/import-job.js";
import { messageOf } from "../../../src/findings/errors.js";
import type { ImportPreview } from "../../server/api/import.js";
import { useAction } from "../state/action.js";
import { post, send } from "../state/api.js";
import { useFields } from "../state/location.js";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { counted } from "../ui/format.js";
import { Problem } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { type BoardChoice, BoardFields, boardKeys, NEW_BOARD, nameFrom } from "./board-fields.js";
import { ImportOutcome } from "./import-outcome.js";

interface ImportDialogProps {
  readonly files: readonly File[];
  onFiles(files: readonly File[]): void;
  onClose(): void;
}

type Fields = Readonly<Record<string, string | File | undefined>>;

const BLANK = { pattern: "", bias: "", rename: "", serial: "", tags: "", date: "", delay1: "", delay2: "" };
/** The files are read again once the user has stopped typing for this long. */
const TYPING_MS = 300;

/** Shows what the files would give, and stores that once the user has confirmed it. */
export function ImportDialog({ files, onFiles, onClose }: ImportDialogProps): VNode {
  const [fields, bound, setFields] = useFields(BLANK);
  const [chosen, setChosen] = useState<Partial<BoardChoice>>({});
  const [fixtures, setFixtures] = useState<Fields>({});
  const [done, setDone] = useState<{ files: readonly File[]; result: ImportResult }>();
  const action = useAction();
  // What was typed for files that have been imported says nothing about the next ones.
  useEffect(() => {
    if (!done) return;
    setFields(BLANK);
    setChosen({});
    setFixtures({});
    setDone(undefined);
  }, [files]);
  const { pattern, bias, rename, serial, tags, date, delay1, delay2 } = fields;
  const reading = {
    pattern,
    bias,
    rename,
    delay1,
    delay2,
    ...fixtures,
    board: chosen.board === NEW_BOARD ? "" : chosen.board,
  };
  const { answer, current } = usePreview(files, reading);
  const preview = answer?.problem === null ? answer : undefined;
  const sweep = preview?.groups.find(({ states, board }) => states > 1 && board === null);
  const found = current || preview?.controls ? preview?.controls : undefined;
  const choice = {
    board: preview?.earlierBoard ?? (sweep && !sweep.existing && found ? NEW_BOARD : ""),
    name: nameFrom(sweep?.title ?? ""),
    controls: {},
    ...chosen,
  };
  const undated = preview?.groups.some(({ startedAt }) => startedAt === null);
  const submit = action.submit(async () => {
    const { board, newBoard } = boardKeys(choice, found);
    const labels = { board, serial, tags, date: undated ? date : "", newBoard: newBoard && JSON.stringify(newBoard) };
    setDone({ files, result: await send("POST", "/import", formOf(files, { ...reading, ...labels })) });
  });
  const picker = (
    <input
      type="file"
      multiple
      aria-label="Files"
      onChange={(event) => onFiles([...(event.currentTarget.files ?? [])])}
    />
  );
  const close = <Button text="Close" onClick={onClose} />;
  const title = files.length > 0 ? `Import ${counted(files.length, "file")}` : "Import files";
  if (done?.files === files) {
    return (
      <Dialog title={title} onClose={onClose}>
        {picker}
        <ImportOutcome {...done.result} stored />
        <div class="row">
          {close}
          <Button text="Back" onClick={() => setDone(undefined)} />
        </div>
      </Dialog>
    );
  }
  return (
    <Dialog title={title} onClose={onClose}>
      {picker}
      <form class="stack" onSubmit={submit}>
        {preview && <ImportOutcome {...preview} />}
        {files.length > 0 && !answer && <p class="muted">Reading the files…</p>}
        <Problem text={answer?.problem} />
        {preview && preview.groups.length > 2 && preview.groups.every(({ states }) => states === 1) && (
          <p class="notice warn">
            Each file would be a run of its own. If they are one sweep, fill in "Bias in the file names".
          </p>
        )}
        <BoardFields
          choice={choice}
          found={found}
          optional
          onChange={(changes) => setChosen({ ...chosen, ...changes })}
        />
        <div class="thirds">
          <TextField label="Bias in the file names" placeholder="Vr-{U_DC1}V" {...bound("pattern")} />
          <TextField label="Held bias" placeholder="U_DC3=5" {...bound("bias")} />
          <TextField label="Rename" placeholder="Vtune=U_DC1" {...bound("rename")} />
          <TextField label="Board serial" {...bound("serial")} />
          <TextField label="Tags" {...bound("tags")} />
          {undated && <TextField label="Date, if you know it" placeholder="2019-05-14" {...bound("date")} />}
        </div>
        <details>
          <summary>Fixtures to remove</summary>
          <div class="halves">
            {([1, 2] as const).map((port) => (
              <div key={port} class="stack">
                <label class="field">
                  <span>{fixtureLabel(port, fixtures[`port${port}`])}</span>
                  <input
                    type="file"
                    onChange={(event) => setFixtures({ ...fixtures, [`port${port}`]: event.currentTarget.files?.[0] })}
                  />
                </label>
                <TextField
                  label={`Delay at port ${port}`}
                  placeholder={port === 1 ? "35ps" : "35ps, or auto"}
                  {...bound(`delay${port}`)}
                />
              </div>
            ))}
          </div>
          <small>Each file has its port 1 facing the analyser. The traces as they were measured are kept too.</small>
        </details>
        <div class="pinned stack">
          <Problem text={action.error} />
          <div class="row">
            <Button
              type="submit"
              class="primary"
              text="Import"
              busy={action.busy && "Importing…"}
              disabled={!current || !preview?.groups.length || (choice.board === NEW_BOARD && !found)}
            />
            {close}
          </div>
        </div>
      </form>
    </Dialog>
  );
}

/** The chooser forgets its file when the form is drawn anew, so the label names it. */
function fixtureLabel(port: number, chosen: Fields[string]): string {
  return `Two-port file for port ${port}${chosen instanceof File ? `: ${chosen.name}` : ""}`;
}

/** What an import of `files` would give. The last answer for them stays on show while it is not `current`. */
function usePreview(files: readonly File[], fields: Fields): { answer?: Outcome<ImportPreview>; current: boolean } {
  const asked = JSON.stringify(
    Object.entries(fields).filter(([, value]) => value),
    (_, value) => (value instanceof File ? [value.name, value.size, value.lastModified] : value),
  );
  const [last, setLast] = useState<{ files: readonly File[]; asked: string; answer: Outcome<ImportPreview> }>();
  useEffect(() => {
    if (files.length === 0) return;
    const wanted = new AbortController();
    const load = async (): Promise<Outcome<ImportPreview>> =>
      post("/import/preview", formOf(files, fields), { signal: wanted.signal });
    const timer = setTimeout(async () => {
      const answer = await load().catch((error) => ({ problem: messageOf(error) }));
      if (!wanted.signal.aborted) setLast({ files, asked, answer });
    }, TYPING_MS);
    return () => {
      clearTimeout(timer);
      wanted.abort();
    };
  }, [files, asked]);
  return last?.files === files ? { answer: last.answer, current: last.asked === asked } : { current: false };
}

function formOf(files: readonly File[], fields: Fields): FormData {
  if (files.reduce((bytes, { size }) => bytes + size, 0) > LIMITS.fileBytes) {
    throw new Error(
      'Together these files pass the limit of 256 MB for an upload. Use "tunebench import" on a terminal.',
    );
  }
  const form = new FormData();
  for (const [key, value] of Object.entries(fields)) form.append(key, value ?? "");
  for (const file of files) form.append("file", file);
  return form;
}
