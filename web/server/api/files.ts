import { z } from "zod";
import { builtInBoards, loadBoard } from "../../../boards/load.js";
import { report } from "../../../src/analysis/report/report.js";
import { outcomeOf } from "../../../src/analysis/views/outcome.js";
import { quantity } from "../../../src/base/quantity.js";
import { suggest } from "../../../src/base/suggest.js";
import type { Board } from "../../../src/board/board.js";
import { EXPORT_FORMATS, exportRun } from "../../../src/exchange/export.js";
import { importFiles } from "../../../src/exchange/import.js";
import type { ImportResult } from "../../../src/exchange/import-job.js";
import { exportTable, TABLE_FORMATS } from "../../../src/exchange/table-export.js";
import { InputError } from "../../../src/findings/errors.js";
import { PAGE } from "../../../src/findings/kind.js";
import type { Store } from "../../../src/records/store.js";
import { flag, listOf, ofId, ofRun, shortText, wholeNumber } from "../input.js";
import { Download, get, type Input, post } from "../route.js";
import { uploadedFiles } from "../upload.js";

const upload = {
  files: uploadedFiles.min(1, "expected at least one file"),
  board: shortText.optional(),
  pattern: shortText.optional(),
  serial: shortText.optional(),
  tags: listOf(shortText.trim(), 100).default([]),
};
const probe = flag.default(false);
const runFile = {
  ...ofRun,
  format: z.enum(EXPORT_FORMATS),
  state: wholeNumber.optional(),
  z0: quantity("Ω", z.number().positive()).optional(),
  probe,
};
const tableFile = { ...ofId, format: z.enum(TABLE_FORMATS), probe };
const reportFile = { run: wholeNumber.optional(), board: shortText.optional(), tag: shortText.optional(), probe };

export const fileRoutes = [
  get("/report", "job", reportFile, (store, { probe, ...subject }) =>
    offer(probe, () => {
      const { name, html } = report(store, subject);
      return { name, chunks: [html] };
    }),
  ),
  get("/boards", "quick", {}, boardNames),
  post("/import", "job", upload, importUpload),
  get("/runs/:run/export", "job", runFile, (store, { run, format, state, z0, probe }) => {
    const one = state === undefined ? {} : { states: [state], single: true };
    return offer(probe, () => exportRun(store, run, { format, z0, ...one }));
  }),
  get("/tables/:id/export", "analysis", tableFile, (store, { id, format, probe }) =>
    offer(probe, () => {
      const table = store.table(id);
      const stem = [table.board, table.serial, `v${table.version}`].filter(Boolean).join("-");
      const text = exportTable(table, format, "tuner", store.run(table.run));
      return { name: `${stem}.${format === "c" ? "h" : format}`, chunks: [text] };
    }),
  ),
];

/** With `probe`, answers only whether the file can be made, so that a page can show the reason for a refusal. */
function offer(probe: boolean, make: () => Download["file"]): unknown {
  if (!probe) return new Download(make());
  return outcomeOf(() => {
    const [_firstChunk] = make().chunks;
    return {};
  });
}

function boardNames(store: Store): string[] {
  return [...new Set([...builtInBoards(), ...store.facets().boards])];
}

/** A built-in board, or a user's as the newest of its runs holds it. The name is never taken for a path. */
function boardNamed(store: Store, name: string): Board {
  if (builtInBoards().includes(name)) return loadBoard(name);
  const [newest] = store.runs({ board: name, archived: "any", limit: 1 });
  const board = newest && store.run(newest.run).board;
  if (!board) throw new InputError(`There is no board "${name}" here. ${suggest(name, boardNames(store))}`);
  return board;
}

function importUpload(store: Store, { files, board, tags, ...labels }: Input<typeof upload>): ImportResult {
  const names = new Set<string>();
  const twin = files.find(({ name }) => names.size === names.add(name).size);
  if (twin)
    throw new InputError(`Two files are named ${twin.name}. Import them one after the other, or in their folders.`);
  const sources = files.map(({ name, bytes }) => ({ name, incidental: name.includes("/"), read: () => bytes }));
  const measured = board === undefined ? undefined : boardNamed(store, board);
  return importFiles(store, sources, { ...labels, place: PAGE, tags: tags.filter(Boolean), board: measured });
}
