import type { Command } from "commander";
import { readBenchFile } from "../../drivers/bench-file.js";
import { type BenchCheck, checkBench } from "../../drivers/check.js";
import { scan } from "../../drivers/scan.js";
import { addressOf } from "../../drivers/transport/resource.js";
import { traceTo } from "../../drivers/transport/trace.js";
import { describeFound } from "../../drivers/vna/examine.js";
import { type Board, formatBias } from "../../src/board/board.js";
import { InputError } from "../../src/findings/errors.js";
import { objects } from "../../src/findings/finding.js";
import { withBench } from "../../station/ownership/acquire.js";
import { leftLive } from "../../station/ownership/left-live.js";
import { benchOption, examples, jsonOption, traceOption } from "../options.js";
import { columns, EXIT, print, warn } from "../output.js";

interface Options {
  readonly bench?: string;
  readonly scan?: boolean;
  readonly identify?: string[];
  readonly visaLibrary?: string;
  readonly trace?: string;
  readonly json?: boolean;
}

export default function define(command: Command): void {
  command
    .description("Ask each instrument who it is, and whether the bench reaches the board's range; moves no voltage")
    .addOption(benchOption().makeOptionMandatory(false))
    .option("--scan", "list the serial ports and VISA resources instead, and send nothing to them")
    .option("--identify <resource...>", "scan, and ask these resources who they are")
    .option("--visa-library <file>", "the VISA library to scan with, if it is not in a usual place")
    .addOption(traceOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("check --bench bench.yaml", "check --scan", "check --identify /dev/ttyACM0"))
    .action((options: Options) => (options.scan || options.identify ? listResources(options) : checkFile(options)));
}

async function listResources(options: Options): Promise<void> {
  const { bench, identify = [] } = options;
  const visaLibrary = options.visaLibrary ?? (bench === undefined ? undefined : readBenchFile(bench).visaLibrary);
  const list = (): ReturnType<typeof scan> => scan({ visaLibrary, identify });
  // An instrument that a run is using must not be spoken to.
  const result = await (identify.length > 0 ? withBench(identify.map(addressOf), "a check", list) : list());
  const rows = result.resources.map(({ resource, known, identity }) => [resource, known, identity ?? ""]);
  const advice =
    identify.length > 0 ? "" : "\nNothing was sent. To ask one who it is: tunebench check --identify RESOURCE";
  print(options, result, () =>
    rows.length > 0 ? columns(rows) + advice : "No serial port or VISA resource was found.",
  );
  for (const warning of result.findings) warn(warning);
}

async function checkFile(options: Options): Promise<void> {
  if (options.bench === undefined)
    throw new InputError("Name the bench file with --bench, or list the ports with --scan.");
  const file = readBenchFile(options.bench);
  const trace = options.trace === undefined ? undefined : traceTo(options.trace);
  const live = await leftLive(file);
  const result = await withBench(file.addresses, "a check", () => checkBench(file, { trace }));
  const ok = !result.findings.some(objects);
  const findings = [...result.findings, ...(live ? [live] : [])];
  print(options, { ok, board: file.board.name, ...result, findings }, () => report(file.board, result));
  for (const found of findings) if (!objects(found)) warn(found);
  if (!ok) process.exitCode = EXIT.failed;
}

function report(board: Board, { instruments, found, reach, voltages }: BenchCheck): string {
  const verdict = (problem: string | null): string => (problem === null ? "ok" : "FAILED");
  const rows = [
    ...instruments.map(({ name, identity, details, problem }) => [
      verdict(problem),
      name,
      problem ?? `${identity}: ${details}`,
    ]),
    ...reach.map(({ name, needed, reached, problem }) => [
      verdict(problem),
      name,
      `${board.name} needs ${needed}; the bench reaches ${reached}. ${problem ?? ""}`,
    ]),
  ];
  const setup = found && describeFound(found);
  const lines = [
    columns(rows),
    setup && `The analyser is set to: ${setup}`,
    voltages && `Now: ${formatBias(voltages, board)}`,
  ];
  return lines.filter(Boolean).join("\n");
}
