import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import type { Export, FileOptions } from "../../src/exchange/export.js";
import { EXPORT_FORMATS, exportSelection, formatOfPath, touchstoneFiles } from "../../src/exchange/export.js";
import type { Selection } from "../../src/exchange/select.js";
import { InputError } from "../../src/findings/errors.js";
import { type Finding, finding } from "../../src/findings/finding.js";
import { EXIT, note } from "../output.js";
import { Interrupted, type Overwriting, writeFile, writeFolder, writeToStdout } from "./destination.js";

// What `export` and `predict` share: the options that choose a file, and writing it.

type Format = FileOptions["format"];

export interface FileChoice extends Overwriting {
  readonly out: string;
  readonly format?: Format;
  readonly touchstoneVersion?: "1" | "2";
  readonly json?: boolean;
}

interface Content {
  select(): Selection;
  archive(): Export;
}

interface Written extends Pick<Export, "states" | "findings"> {
  readonly format: Format;
  readonly out: string;
  readonly isStdout: boolean;
}

export const OUT_HELP = "a file, or - for stdout; for Touchstone a folder, a .zip, or one state's .s2p";

export function addFileOptions(command: Command): Command {
  const format = new Option("--format <format>", "what to write; by default the extension of --out decides");
  const version = new Option("--touchstone-version <n>", "by default 1, or 2 where the ports' references differ");
  return command
    .addOption(format.choices(EXPORT_FORMATS))
    .addOption(version.choices(["1", "2"]))
    .option("--force", "replace a file that is not an earlier export");
}

/** Writes the content where `choice` says. Undefined if a signal came first, which also sets the exit code. */
export async function writeExport(choice: FileChoice, content: Content): Promise<Written | undefined> {
  const { format, findings } = formatOf(choice);
  try {
    const written = await write({ ...choice, format }, content);
    const isStdout = written.out === "-" || written.out === "/dev/stdout";
    return { ...written, format, isStdout, findings: [...findings, ...written.findings] };
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    note(error.message);
    process.exitCode = EXIT.interrupted;
    return undefined;
  }
}

function formatOf({ format, out }: FileChoice): Pick<Written, "format" | "findings"> {
  if (out === "") throw new InputError("--out is empty. Name a file or a folder.");
  const implied = formatOfPath(namesFolder(out) ? "/" : out);
  const differs = format && implied && implied !== format && implied !== "touchstone";
  const chosen = format ?? implied;
  if (chosen)
    return { format: chosen, findings: differs ? [finding("extension-format", { path: out, format, implied })] : [] };
  throw new InputError(
    `--out ${out} does not say which format to write. End it in .zip, .s2p, .csv, .mdf, .json, .mat, .npz or .tunebench, ` +
      "or in / for a folder of Touchstone files, or give --format.",
  );
}

function namesFolder(out: string): boolean {
  return /[\\/]$/.test(out) || (existsSync(out) && statSync(out).isDirectory());
}

async function write(
  choice: FileChoice & { format: Format },
  content: Content,
): Promise<Pick<Written, "out" | "states" | "findings">> {
  const { format, out, touchstoneVersion } = choice;
  if (touchstoneVersion && format !== "touchstone")
    throw new InputError("--touchstone-version needs --format touchstone.");
  if (out === "-" && choice.json && format !== "json") throw new InputError("--json and --out - cannot share stdout.");
  const version = touchstoneVersion && (touchstoneVersion === "1" ? 1 : 2);
  const isFolder = namesFolder(out);
  const single = !isFolder && /^-$|\.(?:s\d+p|ts)$/i.test(out);
  const selection = format === "archive" ? undefined : content.select();
  const remarks = selection && format === "touchstone" ? referenceRemarks(selection) : [];
  if (selection && format === "touchstone" && (isFolder || !(single || /\.zip$/i.test(out)))) {
    await writeFolder(out, touchstoneFiles(selection, version), choice);
    return { out, states: selection.count, findings: [...selection.findings, ...remarks] };
  }
  const { name, chunks, states, findings } = selection
    ? exportSelection(selection, { format, version, single })
    : content.archive();
  const [wanted, actual] = [out, name].map((each) => /\.s\d+p$/i.exec(each)?.[0].toLowerCase());
  if (wanted && actual && wanted !== actual)
    throw new InputError(`These states need the extension ${actual}, not ${wanted}.`);
  const path = isFolder ? join(out, name) : out;
  await (out === "-" ? writeToStdout(chunks) : writeFile(path, chunks, choice));
  return { out: path, states, findings: [...findings, ...remarks] };
}

function referenceRemarks({ states }: Selection): Finding[] {
  const [{ network }] = states();
  return new Set(network.z0).size > 1 ? [finding("references-differ", { ohms: network.z0 })] : [];
}
