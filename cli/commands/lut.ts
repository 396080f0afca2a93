import { extname } from "node:path";
import { type Command, Option } from "commander";
import { openStoreOrEmpty, withStore } from "../../db/open.js";
import { activate as activateTable, candidateOf } from "../../src/analysis/activate-table.js";
import { tableDocument, tableTitle } from "../../src/analysis/stored-table.js";
import { diffTables } from "../../src/analysis/table-diff.js";
import { listTables } from "../../src/analysis/table-list.js";
import { exportTable, firmwareFindings, TABLE_FORMATS, type TableFormat } from "../../src/exchange/table-export.js";
import { parseAccepted } from "../../src/findings/acceptance.js";
import { InputError } from "../../src/findings/errors.js";
import { objectionsTo } from "../../src/tuning/activation.js";
import { writeUserFile } from "../files.js";
import { type BuildOptions, buildAsked, withBuildOptions } from "../lut-build.js";
import { diffText, listText, tableText } from "../lut-text.js";
import { acceptOption, type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { note, print, warn } from "../output.js";

interface ExportOptions extends CommonOptions {
  readonly format?: TableFormat;
  readonly out?: string;
  readonly prefix: string;
}

const FORMAT_OF_EXTENSION: Record<string, TableFormat> = { ".csv": "csv", ".json": "json", ".h": "c", ".bin": "bin" };

export default function define(command: Command): void {
  command
    .description("Build, compare, activate and export lookup tables")
    .addHelpText("after", examples("lut build 1 --antenna hand=hand.s1p", "lut export 1 --out tuner_table.h"));
  const subcommand = (name: string, description: string, example: string): Command =>
    command
      .command(name)
      .description(description)
      .addHelpText("after", examples(`lut ${name} ${example}`));

  withBuildOptions(
    subcommand(
      "build",
      "Build a table from a fitted model, from one per condition, or for a whole lot",
      "1 --antenna free=free.s1p --antenna hand=hand.s1p --bands B8-DL,B40",
    ),
  ).action(build);
  subcommand("list", "List the tables, newest first", "--serial SN-12")
    .option("--board <name>", "only tables of this board")
    .option("--serial <serial>", "only tables of this board serial")
    .action(list);
  subcommand("show", "Print a table's entries", "2")
    .argument("<table>", "the table's number", wholeNumber)
    .action(show);
  subcommand("diff", "Show the volts moved, and what the old table would lose on the new one's board", "1 2")
    .argument("<old>", "the old table's number", wholeNumber)
    .argument("[new]", "the new table's number; by default the board's newest", wholeNumber)
    .action((oldId: number, newId: number | undefined, options: CommonOptions) => {
      const diff = withStore(options.db, (store) => diffTables(store, oldId, newId));
      print(options, diff, () => diffText(diff));
    });
  subcommand("activate", "Make a table the active one of its board, also to go back to an older one", "1")
    .argument("<table>", "the table's number", wholeNumber)
    .addOption(acceptOption())
    .action(activate);
  subcommand(
    "export",
    "Write a table as CSV, JSON, a C header, or the binary form that the header reads",
    "2 --format c --out tuner_table.h",
  )
    .argument("<table>", "the table's number", wholeNumber)
    .addOption(new Option("--format <format>", "by default from the file's extension").choices(TABLE_FORMATS))
    .option("--out <file>", "the file to write; by default the standard output")
    .option("--prefix <name>", "what the names in a C header start with", "tuner")
    .action(exportTo);
  for (const each of command.commands) each.addOption(dbOption()).addOption(jsonOption());
}

async function build(modelIds: number[] | undefined, options: BuildOptions): Promise<void> {
  const { id, table } = await buildAsked(modelIds ?? [], options);
  show(id, options);
  if (options.json) return;
  if (table.lot) note(`Each board keeps its own table. "tunebench lut export ${id}" writes this one.`);
  else note(`It is not active until you run "tunebench lut activate ${id}".`);
}

function show(id: number, options: CommonOptions): void {
  withStore(options.db, (store) => {
    const stored = store.table(id);
    const { findings } = candidateOf(store, stored);
    for (const found of findings) warn(found);
    print(options, tableDocument({ ...stored, table: { ...stored.table, findings } }), () =>
      tableText(stored, store.model(stored.model).model.board),
    );
  });
}

function list({ db, json, ...unit }: CommonOptions & { board?: string; serial?: string }): void {
  const store = openStoreOrEmpty(db);
  const tables = listTables(store, unit);
  store.close();
  const none =
    Object.keys(unit).length > 0
      ? `No table in ${db} matches.`
      : `No tables in ${db} yet. Try "tunebench run recalibrate".`;
  print({ json }, tables, () => (tables.length > 0 ? listText(tables) : none));
}

function activate(id: number, options: CommonOptions & { readonly accept?: string[] }): void {
  withStore(options.db, (store) => {
    const { previous, findings } = activateTable(store, id, parseAccepted(options.accept ?? []));
    for (const found of findings) warn(found);
    const replaced = previous === null || previous === id ? "" : ` It replaces table ${previous}.`;
    print(
      options,
      { table: id, previous, findings },
      () => `The active table is now ${tableTitle(store.table(id))}.${replaced}`,
    );
  });
}

function exportTo(id: number, options: ExportOptions): void {
  const { out, json } = options;
  const unnamed = json ? "json" : "csv";
  const format = options.format ?? (out === undefined ? unnamed : FORMAT_OF_EXTENSION[extname(out).toLowerCase()]);
  if (!format) throw new InputError(`The name ${out} does not tell the format. Add --format csv, json, c or bin.`);
  if (format === "bin" && out === undefined) throw new InputError("The binary form needs a file. Add --out table.bin.");
  const { stored, candidate, run } = withStore(options.db, (store) => {
    const stored = store.table(id);
    return { stored, candidate: { ...candidateOf(store, stored), displaces: undefined }, run: store.run(stored.run) };
  });
  const content = exportTable(
    { ...stored, table: { ...stored.table, findings: [...candidate.findings] } },
    format,
    options.prefix,
    run,
  );
  // A table that was only computed is exported without a remark where its file says so.
  for (const found of objectionsTo(candidate)) if (found.code !== "unverified" || format === "bin") warn(found);
  if (format === "c" || format === "bin") for (const found of firmwareFindings(stored, run)) warn(found);
  if (out === undefined) {
    const text = String(content);
    print(options, format === "json" ? JSON.parse(text) : { table: id, format, text }, () => text.trimEnd());
    return;
  }
  writeUserFile(out, content, options.db);
  print(options, { table: id, format, out }, () => `Wrote ${tableTitle(stored)} to ${out}.`);
}
