import { extname } from "node:path";
import { type Command, Option } from "commander";
import { openStoreOrEmpty, withStore } from "../../db/open.js";
import { activate as activateTable, candidateOf } from "../../src/analysis/activate-table.js";
import { buildStoredTable, tableDocument, tableTitle } from "../../src/analysis/stored-table.js";
import { diffTables } from "../../src/analysis/table-diff.js";
import type { BenchDescription } from "../../src/bench/bench.js";
import { exportTable, firmwareFindings, TABLE_FORMATS, type TableFormat } from "../../src/exchange/table-export.js";
import { parseAccepted } from "../../src/findings/acceptance.js";
import { InputError } from "../../src/findings/errors.js";
import { hasAntennaOn } from "../../src/model/fitted.js";
import { OBJECTIVES } from "../../src/records/choices.js";
import { objectionsTo } from "../../src/tuning/activation.js";
import { readScenarios } from "../../src/tuning/scenarios.js";
import type { LookupTable } from "../../src/tuning/table.js";
import { readUserFile, writeUserFile } from "../files.js";
import { diffText, listText, tableText } from "../lut-text.js";
import {
  acceptOption,
  type CommonOptions,
  collect,
  dbOption,
  examples,
  jsonOption,
  quantityIn,
  wholeNumber,
} from "../options.js";
import { note, print, warn } from "../output.js";

interface BuildOptions extends CommonOptions {
  readonly antenna?: string[];
  readonly bands?: string;
  readonly objective?: LookupTable["objective"];
  readonly scenario?: string;
  readonly bench?: string;
  readonly maxReflection?: number;
  readonly minGain?: number;
  readonly accept?: string[];
}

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

  subcommand(
    "build",
    "Build a table from a fitted model",
    "1 --antenna free=free.s1p --antenna hand=hand.s1p --bands B8-DL,B40",
  )
    .argument("<model>", "the model's id", wholeNumber)
    .option("--antenna <name=file...>", "the antenna in one usage scenario; may be repeated", collect)
    .option("--bands <list>", "such as B8-DL,B40, B3-DL+B20-DL or ISM=863MHz:870MHz; by default the board's")
    .addOption(
      new Option("--objective <name>", "what to optimise; by default the gain where it is known").choices(OBJECTIVES),
    )
    .option("--scenario <name>", "for a model measured with the antenna on: the scenario that it was in")
    .option("--max-reflection <dB>", "the most reflection that counts as matched; by default -6dB", quantityIn("dB"))
    .option("--min-gain <dB>", "the least gain that counts as enough; by default -1.25dB", quantityIn("dB"))
    .option("--bench <file>", "take the DAC steps, and the antennas unless given, from this bench file")
    .addOption(acceptOption())
    .action(build);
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

async function build(modelId: number, options: BuildOptions): Promise<void> {
  const { board, z0 } = withStore(options.db, (store) => store.model(modelId).model);
  const bench = options.bench === undefined ? undefined : await benchFor(options.bench, board.name);
  const ofBench = bench && !hasAntennaOn(board, z0.length) ? bench.antennas : [];
  const scenarios = options.antenna ? await readScenarios(options.antenna, readUserFile, warn) : ofBench;
  const { id } = withStore(options.db, (store) =>
    buildStoredTable(store, modelId, {
      scenarios,
      bands: options.bands,
      objective: options.objective,
      measuredIn: options.scenario,
      limits: { reflectionDb: options.maxReflection, gainDb: options.minGain },
      scales: bench?.scales,
      autoDelay: bench?.fixtures[1]?.auto,
      accept: [...parseAccepted(options.accept ?? []), ...(bench?.accept ?? [])],
    }),
  );
  show(id, options);
  if (!options.json) note(`It is not active until you run "tunebench lut activate ${id}".`);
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

async function benchFor(path: string, board: string): Promise<BenchDescription> {
  // Loaded only here, as it brings the drivers with it.
  const bench = (await import("../../drivers/bench-file.js")).readBenchFile(path);
  if (bench.board.name !== board) {
    throw new InputError(`${path} is a bench for board ${bench.board.name}, but the model is of board ${board}.`);
  }
  return bench;
}

function list({ db, json, ...unit }: CommonOptions & { board?: string; serial?: string }): void {
  const store = openStoreOrEmpty(db);
  const tables = store.tables(unit);
  store.close();
  const none =
    Object.keys(unit).length > 0
      ? `No table in ${db} matches.`
      : `No tables in ${db} yet. Try "tunebench run recalibrate".`;
  const documents = tables.map(({ id, ...summary }) => ({ table: id, ...summary }));
  print({ json }, documents, () => (tables.length > 0 ? listText(tables) : none));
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
    return { stored, candidate: candidateOf(store, stored), run: store.run(stored.run) };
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
