import { editRun, parseDateOfRun } from "../../../src/analysis/history/edit-run.js";
import { outcomeOf } from "../../../src/analysis/views/outcome.js";
import { parseWhere } from "../../../src/analysis/where.js";
import { readFixtures } from "../../../src/exchange/fixtures.js";
import { importFiles, previewImport } from "../../../src/exchange/import.js";
import type { ImportFile, ImportOptions, ImportResult } from "../../../src/exchange/import-job.js";
import { InputError } from "../../../src/findings/errors.js";
import { PAGE } from "../../../src/findings/kind.js";
import type { Store } from "../../../src/records/store.js";
import { jsonText, listOf, shortText } from "../input.js";
import { type Input, post } from "../route.js";
import { uploadedFile, uploadedFiles } from "../upload.js";
import { boardNamed, confirmedBoard, controlsIn, type FoundControls, newBoard } from "./boards.js";

export interface ImportPreview extends ImportResult {
  /** Where no board was named: the one that these files were imported with before. */
  readonly earlierBoard?: string;
  /** Those of the board that the files suggest. Null if one was named, or they sweep no voltage and no code. */
  readonly controls: FoundControls | null;
}

const reading = {
  files: uploadedFiles.min(1, "expected at least one file"),
  board: shortText.optional(),
  pattern: shortText.optional(),
  bias: shortText.optional(),
  rename: shortText.optional(),
  port1: uploadedFile.optional(),
  port2: uploadedFile.optional(),
  delay1: shortText.trim().optional(),
  delay2: shortText.trim().optional(),
};
const storing = {
  ...reading,
  newBoard: jsonText.pipe(newBoard).optional(),
  serial: shortText.optional(),
  tags: listOf(shortText, 100).default([]),
  date: shortText.optional(),
};

export const importRoutes = [
  post("/import/preview", "job", reading, (store, input) => outcomeOf(() => previewUpload(store, input))),
  post("/import", "job", storing, importUpload),
];

function previewUpload(store: Store, input: Input<typeof reading>): ImportPreview {
  const read = (board: string | undefined) =>
    previewImport(store, sourcesOf(input), optionsOf(store, { ...input, board }));
  const { boardFile, ...result } = read(input.board);
  const controls = boardFile === null ? null : controlsIn(boardFile);
  // A run is recognised by its data together with its board, so the board of a run of the same name is tried too.
  const titles = input.board ? [] : result.groups.flatMap(({ existing, title }) => (existing ? [] : title));
  const earlierBoard = store
    .runs({ procedure: "import", archived: "any" })
    .find(({ board, title }) => board && titles.includes(title))?.board;
  if (!earlierBoard) return { ...result, controls };
  const { boardFile: _, ...again } = read(earlierBoard);
  const isSame = again.groups.some(({ existing }) => existing) && again.refused.length <= result.refused.length;
  return isSame ? { ...again, controls, earlierBoard } : { ...result, controls };
}

function importUpload(store: Store, input: Input<typeof storing>): ImportResult {
  const { newBoard, serial, tags, date } = input;
  if (newBoard && input.board) throw new InputError("Give either a board or a new board.");
  if (date) parseDateOfRun(date);
  const adoptBoard = newBoard && ((text: string) => confirmedBoard(store, text, newBoard));
  const result = importFiles(store, sourcesOf(input), { ...optionsOf(store, input), serial, tags, adoptBoard });
  if (!date) return result;
  const groups = result.groups.map((group) => {
    if (group.run === null || group.startedAt !== null) return group;
    editRun(store, group.run, { date });
    return { ...group, startedAt: store.run(group.run).startedAt };
  });
  return { ...result, groups };
}

function sourcesOf({ files }: Input<typeof reading>): ImportFile[] {
  const names = new Set<string>();
  const twin = files.find(({ name }) => names.size === names.add(name).size);
  if (twin)
    throw new InputError(`Two files are named ${twin.name}. Import them one after the other, or in their folders.`);
  return files.map(({ name, bytes }) => ({ name, incidental: name.includes("/"), read: () => bytes }));
}

function optionsOf(store: Store, input: Input<typeof reading>): ImportOptions {
  const { board, pattern, bias, rename, port1, port2, delay1, delay2 } = input;
  return {
    fixtures: readFixtures([
      { file: port1, delay: delay1 },
      { file: port2, delay: delay2 },
    ]),
    place: PAGE,
    pattern: pattern?.trim() || undefined,
    board: board === undefined ? undefined : boardNamed(store, board),
    bias: bias?.trim() ? parseWhere(bias) : undefined,
    rename: rename?.trim() ? Object.fromEntries(rename.split(",").map(renaming)) : undefined,
  };
}

function renaming(text: string): [name: string, control: string] {
  const [, name, control] = /^([^=]+)=\s*(\w+)$/.exec(text.trim()) ?? [];
  if (!name) throw new InputError(`"Rename" takes the files' name and the control's, such as Vtune=U_DC1.`);
  return [name.trim(), control];
}
