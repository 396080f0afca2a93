import { setFlagsFromString } from "node:v8";
import { type Command, InvalidArgumentError } from "commander";
import { openStore, openStoreOrEmpty } from "../../db/open.js";

import { type ImportOptions, type ImportResult, runImport } from "../../src/exchange/import-job.js";
import { parseOptionLine } from "../../src/formats/option-line.js";
import { boardNamed } from "../exchange/board.js";
import { fileSpool } from "../exchange/file-spool.js";
import { fileIfThere, findFiles } from "../exchange/find-files.js";
import { voltages } from "../exchange/voltages.js";
import { type CommonOptions, collect, dbOption, examples, jsonOption } from "../options.js";
import { columns, EXIT, note, print, warn } from "../output.js";

interface Options extends CommonOptions, Omit<ImportOptions, "board"> {
  readonly board?: string;
  readonly manifest?: string;
  readonly tag?: string[];
}

export default function define(command: Command): void {
  command
    .description("Bring in Touchstone, MDIF, CITI and CSV files, folders and zips of them, and run archives.")
    .argument("<path...>", "files, folders or zip archives")
    .option("--board <board>", "the board that was measured: a built-in name or a file")
    .option("--pattern <pattern>", "how the names give the bias: 'Vr-{U_DC1}V'; * stands for any text")
    .option("--manifest <csv>", "a table with a file column and a column per voltage")
    .option("--bias <name=volts>", "a voltage that was held, and that the files do not state", voltages)
    .option("--serial <serial>", "the board's serial")
    .option("--operator <name>", "who measured")
    .option("--tag <tag>", "tag the new runs; may be repeated", collect)
    .option("--option-line <text>", 'for files without one: "MHz S DB R 50"', optionLine)
    .option("--columns <list>", "what the pairs in a row are, where a file does not say: S11,S21", (text) =>
      text.split(/[\s,]+/).filter(Boolean),
    )
    .option("--salvage", "keep the whole rows of a file that is cut short or out of order")
    .option("--keep-filler", "take zeros and -200 dB as data, not as a parameter that was not measured")
    .option("--dry-run", "show how the files would be grouped, and store nothing")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "import smv1408 --board series-varactor --pattern 'Vr-{U_DC1}V'",
        "import old-sweeps.zip --dry-run",
        "import run3.tunebench",
      ),
    )
    .action(async (paths: string[], options: Options) => {
      const board = options.board === undefined ? undefined : await boardNamed(options.board);
      const files = findFiles(options.manifest ? [options.manifest, ...paths] : paths);
      // What is kept of thousands of files would make V8 grow its young generation to 48 MB.
      if (files.length > 2500) setFlagsFromString("--semi-space-growth-factor=1");
      const [manifest] = options.manifest ? files : [];
      const onlyText = files.every(({ name }) => /\.(?:s\d+p|csv|txt)$/i.test(name));
      const merge = onlyText ? undefined : (await import("../../src/exchange/archive-merge.js")).mergeArchive;
      const store = options.dryRun ? openStoreOrEmpty(options.db) : openStore(options.db, { create: true });
      const spool = fileSpool();
      try {
        const marked = files.map((file) => (file === manifest ? { ...file, manifest: true } : file));
        const result = runImport(
          store,
          marked,
          { ...options, board, spool, tags: options.tag, find: fileIfThere },
          merge,
        );
        report(result, options, paths);
      } finally {
        spool.close();
        store.close();
      }
    });
}

function report(result: ImportResult, options: Options, paths: readonly string[]): void {
  const { groups, refused, skipped, warnings } = result;
  const some = `${skipped.slice(0, 5).join(", ")}${skipped.length > 5 ? ` and ${skipped.length - 5} more` : ""}`;
  if (skipped.length > 0) note(`Skipped, as no measurements: ${some}`);
  if (groups.length + refused.length === 0) {
    for (const file of paths) refused.push({ file, reason: `${file}: it holds no measurement files.` });
  }
  for (const warning of warnings) warn(warning);
  for (const { reason } of refused) note(`Refused: ${reason}`);
  print(options, result, () => summary(result, options.dryRun === true));
  if (refused.length > 0) process.exitCode = EXIT.badInput;
}

function summary({ groups, refused }: ImportResult, dryRun: boolean): string {
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const rows = groups.map(({ run, existing, states, files, board, startedAt, bias, title }) => [
    `${run ?? "new"}${existing ? " (was there)" : ""}`,
    ...[states, files.length, board ?? "-", startedAt ? new Date(startedAt).toLocaleDateString("sv") : "-", title],
    Object.entries(bias)
      .map(([name, [low, high]]) => `${name} ${low}${high > low ? ` to ${high}` : ""}`)
      .join(", "),
  ]);
  const table =
    rows.length > 0 ? `${columns([["Run", "States", "Files", "Board", "Measured", "Title", "Bias"], ...rows])}\n` : "";
  const added = counted(groups.filter(({ existing }) => !existing).length, "run");
  const rest = refused.length > 0 ? `; ${counted(refused.length, "file")} refused` : "";
  return `${table}${dryRun ? `Would import ${added}${rest}. Nothing was stored.` : `Imported ${added}${rest}.`}`;
}

function optionLine(text: string): string {
  if (parseOptionLine(text)?.reactance !== 0)
    throw new InvalidArgumentError('Expected an option line, such as "MHz S DB R 50".');
  return text;
}
