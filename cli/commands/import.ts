import { setFlagsFromString } from "node:v8";
import { type Command, InvalidArgumentError, Option } from "commander";
import { openStore, openStoreOrEmpty } from "../../db/open.js";
import { counted, firstFew } from "../../src/base/counted.js";
import { type ImportOptions, type ImportResult, readImport, storeImport } from "../../src/exchange/import-job.js";
import { correctionText } from "../../src/exchange/stamp.js";
import { about, finding, isA } from "../../src/findings/finding.js";
import { parseOptionLine } from "../../src/formats/columns/option-line.js";
import { boardNamed } from "../exchange/board.js";
import { fileSpool } from "../exchange/file-spool.js";
import { fileIfThere, findFiles } from "../exchange/find-files.js";
import { addFixtureOptions, type FixtureFlags, fixturesFrom } from "../exchange/fixtures.js";
import { adoptingBoard } from "../exchange/write-board.js";
import { type CommonOptions, collect, dbOption, examples, jsonOption, voltages } from "../options.js";
import { columns, EXIT, findingText, note, print, warn } from "../output.js";

interface Options extends CommonOptions, FixtureFlags, Omit<ImportOptions, "board" | "fixtures"> {
  readonly board?: string;
  readonly manifest?: string;
  readonly writeBoard?: string;
  readonly tag?: string[];
}

export default function define(command: Command): void {
  const writing = "write a board file with the controls that are found, and use it";
  command
    .description("Bring in Touchstone, MDIF, CITI and CSV files, folders and zips of them, and run archives.")
    .argument("<path...>", "files, folders or zip archives")
    .option("--board <board>", "the board that was measured: a built-in name or a file")
    .addOption(new Option("--write-board <file>", writing).conflicts("board"))
    .option("--pattern <pattern>", "how the names give the bias: 'Vr-{U_DC1}V'; * stands for any text")
    .option("--manifest <csv>", "a table with a file column and a column per voltage")
    .option(
      "--bias <name=value>",
      "a voltage, temperature or power that was held, and that the files do not state",
      voltages,
    )
    .option("--rename <name=control>", "the control that a name in the files stands for: Vtune=U_DC1", renaming)
    .option("--serial <serial>", "the board's serial")
    .option("--operator <name>", "who measured")
    .option("--tag <tag>", "tag the runs; may be repeated", collect)
    .option("--option-line <text>", 'for files that lack one, or contradict theirs: "MHz S DB R 50"', optionLine)
    .option("--columns <list>", "what the pairs in a row are, where a file does not say: S11,S21", (text) =>
      text.split(/[\s,]+/).filter(Boolean),
    )
    .option("--salvage", "keep the whole rows of a file that is cut short or out of order")
    .option("--keep-filler", "take zeros and -200 dB as data, not as a parameter that was not measured");
  addFixtureOptions(command)
    .option("--dry-run", "show how the files would be grouped, and store nothing")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "import smv1408 --board series-varactor --pattern 'Vr-{U_DC1}V'",
        "import phase-shifter --write-board shifter.yaml",
        "import old-sweeps.zip --dry-run",
        "import old-sweeps --board pi-tuner --fixtures launches",
        "import run3.tunebench",
      ),
    )
    .action(async (paths: string[], options: Options) => {
      const board = options.board === undefined ? undefined : await boardNamed(options.board);
      const adoptBoard =
        options.writeBoard === undefined ? undefined : await adoptingBoard(options.writeBoard, options);
      const { fixtures, isFixture } = fixturesFrom(options);
      const files = findFiles(options.manifest ? [options.manifest, ...paths] : paths).filter(
        ({ name, incidental }) => !(incidental && isFixture(name)),
      );
      // With thousands of files V8 would grow its young generation to 48 MB, and memory would no longer stay flat.
      if (files.length > 2500) setFlagsFromString("--semi-space-growth-factor=1");
      const [manifest] = options.manifest ? files : [];
      // The readers of archives and of correction records need zod, which is slow to load: see boardNamed.
      const onlyText = files.every(({ name }) => /\.(?:s\d+p|csv|txt)$/i.test(name));
      const merge = onlyText ? undefined : (await import("../../src/exchange/archive-merge.js")).mergeArchive;
      const store = options.dryRun ? openStoreOrEmpty(options.db) : openStore(options.db, { create: true });
      const spool = fileSpool();
      try {
        const marked = files.map((file) => (file === manifest ? { ...file, manifest: true } : file));
        const host = { command: typedCommand(), spool, fixtures, find: fileIfThere };
        const job = readImport(store, marked, { ...options, ...host, board, adoptBoard, tags: options.tag }, merge);
        const isStated = job.gatherer.families().some(({ comments }) => correctionText(comments));
        const stated = isStated ? await import("../../src/exchange/stated-correction.js") : undefined;
        report(storeImport(job, stated?.correctionIn), options, paths);
      } finally {
        spool.close();
        store.close();
      }
    });
}

function report(result: ImportResult, options: Options, paths: readonly string[]): void {
  const { groups, refused, findings } = result;
  const asides = new Set(findings.find(isA("set-aside"))?.values.files);
  const skipped = result.skipped.filter((file) => !asides.has(file));
  if (skipped.length > 0) note(`Skipped: ${firstFew(skipped, 20)}`);
  if (groups.length + refused.length === 0) {
    for (const file of paths) {
      const found = about(file, finding("unknown-format", { text: "it holds no measurement files." }));
      refused.push({ file, reason: found.message, code: found.code });
      findings.push(found);
    }
  }
  for (const found of findings) {
    if (found.effect === "refuses") note(`Refused: ${findingText(found)}`);
    else warn(found);
  }
  print(options, result, () => summary(result, options.dryRun === true));
  if (refused.length > 0) process.exitCode = EXIT.badInput;
}

function summary({ groups, refused }: ImportResult, dryRun: boolean): string {
  const rows = groups.map(({ run, existing, states, files, board, startedAt, bias, title }) => [
    `${run ?? "new"}${existing ? " (was there)" : ""}`,
    ...[states, files.length, board ?? "-", startedAt ? new Date(startedAt).toLocaleDateString("sv") : "-", title],
    Object.entries(bias)
      .map(([name, [low, high]]) => `${name} ${rounded(low)}${high > low ? ` to ${rounded(high)}` : ""}`)
      .join(", "),
  ]);
  const table =
    rows.length > 0 ? `${columns([["Run", "States", "Files", "Board", "Measured", "Title", "Bias"], ...rows])}\n` : "";
  const added = counted(groups.filter(({ existing }) => !existing).length, "run");
  const rest = refused.length > 0 ? `; ${counted(refused.length, "file")} refused` : "";
  // An archive's voltages were not read from names or comments, so there is nothing to check.
  const read = groups
    .filter(({ files }) => !files[0].endsWith(".tunebench"))
    .flatMap(({ run, title, values, conditions = {} }) =>
      Object.entries({ ...conditions, ...values }).flatMap(([name, all]) => {
        const shown = all.map(rounded);
        const listed = all.length > 60 ? [...shown.slice(0, 50), `… (${all.length} values)`, shown.at(-1)] : shown;
        return all.length > 1 || Object.hasOwn(conditions, name)
          ? `${run === null ? title : `Run ${run}`}: ${name} = ${listed.join(", ")}\n`
          : [];
      }),
    );
  const planes = new Set(groups.flatMap((group) => (group.planes ? `Reference planes: ${group.planes}.\n` : [])));
  return `${table}${[...read, ...planes].join("")}${dryRun ? `Would import ${added}${rest}. Nothing was stored.` : `Imported ${added}${rest}.`}`;
}

function rounded(value: number): number {
  return Number(value.toPrecision(5));
}

function optionLine(text: string): string {
  if (parseOptionLine(text)?.reactance !== 0)
    throw new InvalidArgumentError('Expected an option line, such as "MHz S DB R 50".');
  return text;
}

function renaming(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, control] = /^([^=]+)=(\w+)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("Expected the files' name and the control's, such as Vtune=U_DC1.");
  return { ...earlier, [name]: control };
}

/** This command as a shell would need it, without its pattern. */
function typedCommand(): string {
  const words = process.argv
    .slice(2)
    .filter((word, at, all) => !/^--pattern(?:=|$)/.test(word) && all[at - 1] !== "--pattern");
  const quote = (word: string): string =>
    process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
  // A shell has expanded *.s2p into more names than anyone wants to read.
  if (words.length > 20) return "repeat the command with";
  return ["tunebench", ...words.map((word) => (/^[\w@+=:,./-]+$/.test(word) ? word : quote(word)))].join(" ");
}
