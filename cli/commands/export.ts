import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { openStore } from "../../db/open.js";
import { counted } from "../../src/base/counted.js";
import { LIMITS } from "../../src/base/size-limits.js";
import type { Export, ExportOptions } from "../../src/exchange/export.js";
import { EXPORT_FORMATS, exportRun, formatOfPath, touchstoneFiles } from "../../src/exchange/export.js";
import { select } from "../../src/exchange/select.js";
import { InputError } from "../../src/findings/errors.js";
import { type Finding, finding, listed } from "../../src/findings/finding.js";
import type { Store } from "../../src/records/store.js";
import { Interrupted, type Overwriting, writeFile, writeFolder, writeToStdout } from "../exchange/destination.js";
import { type CommonOptions, dbOption, examples, jsonOption, quantityIn, voltages, wholeNumber } from "../options.js";
import { EXIT, note, print, warn } from "../output.js";

interface Options extends CommonOptions, Overwriting, Pick<ExportOptions, "states" | "where" | "z0"> {
  readonly format?: ExportOptions["format"];
  readonly out: string;
  readonly from?: number;
  readonly to?: number;
  readonly touchstoneVersion?: "1" | "2";
}

export default function define(command: Command): void {
  const format = new Option("--format <format>", "what to write; by default the extension of --out decides");
  const version = new Option("--touchstone-version <n>", "by default 1, or 2 where the ports' references differ");
  command
    .description(
      "Write a run as Touchstone, CSV, MDIF, JSON, MATLAB or NumPy arrays, or as an archive for another database.",
    )
    .argument("<run>", "the run's id", wholeNumber)
    .addOption(format.choices(EXPORT_FORMATS))
    .requiredOption("--out <path>", "a file, or - for stdout; for Touchstone a folder, a .zip, or one state's .s2p")
    .option("--states <list>", "only these states, counted from 0: 0,5,10-19", indices)
    .option("--where <name=volts>", "only the states at this voltage; may be repeated", voltages)
    .option("--from <hz>", "the lowest frequency", quantityIn("Hz"))
    .option("--to <hz>", "the highest frequency", quantityIn("Hz"))
    .option("--z0 <ohm>", "renormalise every port to this impedance", quantityIn("Ω"))
    .addOption(version.choices(["1", "2"]))
    .option("--force", "replace a file that is not an earlier export")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "export 3 --out run3.zip",
        "export 3 --out run3.mat",
        "export 3 --out low.csv --where U_DC3=5 --to 960MHz",
        "export 3 --out run3.tunebench",
      ),
    )
    .action(async (run: number, given: Options) => {
      const findings: Finding[] = [];
      const options = { ...given, format: formatOf(given, findings) };
      const store = openStore(options.db);
      try {
        const { out, states, findings: found } = await write(store, run, options);
        findings.push(...found);
        const z0 = store.layout(run)?.z0 ?? [];
        if (options.format === "touchstone" && options.z0 === undefined && new Set(z0).size > 1) {
          findings.push(finding("references-differ", { ohms: z0 }));
        }
        for (const found of findings) warn(found);
        if (out === "-" || out === "/dev/stdout") return;
        const text = (): string => `Wrote ${counted(states, "state")} of run ${run} to ${out}.`;
        print(options, { run, format: options.format, out, states, ...listed(findings) }, text);
      } catch (error) {
        if (!(error instanceof Interrupted)) throw error;
        note(error.message);
        process.exitCode = EXIT.interrupted;
      } finally {
        store.close();
      }
    });
}

function formatOf({ format, out }: Options, findings: Finding[]): ExportOptions["format"] {
  if (out === "") throw new InputError("--out is empty. Name a file or a folder.");
  const implied = formatOfPath(namesFolder(out) ? "/" : out);
  if (format && implied && implied !== format && implied !== "touchstone") {
    findings.push(finding("extension-format", { path: out, format, implied }));
  }
  const chosen = format ?? implied;
  if (chosen) return chosen;
  throw new InputError(
    `--out ${out} does not say which format to write. End it in .zip, .s2p, .csv, .mdf, .json, .mat, .npz or .tunebench, ` +
      "or in / for a folder of Touchstone files, or give --format.",
  );
}

function namesFolder(out: string): boolean {
  return /[\\/]$/.test(out) || (existsSync(out) && statSync(out).isDirectory());
}

type Written = Pick<Export, "states" | "findings"> & { out: string };

async function write(store: Store, run: number, options: Options & Pick<ExportOptions, "format">): Promise<Written> {
  const { format, out, touchstoneVersion } = options;
  if (touchstoneVersion && format !== "touchstone")
    throw new InputError("--touchstone-version needs --format touchstone.");
  if (out === "-" && options.json && format !== "json") throw new InputError("--json and --out - cannot share stdout.");
  const version = touchstoneVersion && (touchstoneVersion === "1" ? 1 : 2);
  const isFolder = namesFolder(out);
  const single = !isFolder && /^-$|\.(?:s\d+p|ts)$/i.test(out);
  const chosen: ExportOptions = { ...options, fromHz: options.from, toHz: options.to, version, single };
  if (format === "touchstone" && (isFolder || !(single || /\.zip$/i.test(out)))) {
    const selection = select(store, run, chosen);
    await writeFolder(out, touchstoneFiles(selection, version), options);
    return { out, states: selection.indices.length, findings: [] };
  }
  const { name, chunks, states, findings } = exportRun(store, run, chosen);
  const [wanted, actual] = [out, name].map((each) => /\.s\d+p$/i.exec(each)?.[0].toLowerCase());
  if (wanted && actual && wanted !== actual)
    throw new InputError(`Run ${run} needs the extension ${actual}, not ${wanted}.`);
  const path = isFolder ? join(out, name) : out;
  await (out === "-" ? writeToStdout(chunks) : writeFile(path, chunks, options));
  return { out: path, states, findings };
}

function indices(text: string): number[] {
  return text.split(",").flatMap((part) => {
    const [, first, last = first] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last) && Number(last) < LIMITS.states)) {
      throw new InvalidArgumentError("Expected states and rising ranges, such as 0,5,10-19.");
    }
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, step) => Number(first) + step);
  });
}
