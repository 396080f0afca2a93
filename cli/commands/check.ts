import { existsSync } from "node:fs";
import type { Command } from "commander";
import { type BenchFile, readBenchFile } from "../../drivers/bench-file.js";
import { checkBench } from "../../drivers/check.js";
import { type Extent, proveBench, refuseLiveBench } from "../../drivers/prove/bench.js";
import { driverReport, REPORT_FORMAT } from "../../drivers/prove/report.js";
import { scan } from "../../drivers/scan.js";
import { addressOf } from "../../drivers/transport/resource.js";
import { traceTo } from "../../drivers/transport/trace.js";
import { WireLog } from "../../drivers/transport/wire-log.js";
import { InputError } from "../../src/findings/errors.js";
import { distinct, isA, objects } from "../../src/findings/finding.js";
import type { Code } from "../../src/findings/table.js";
import { acquire, briefHolder, inUse, withBench } from "../../station/ownership/acquire.js";
import { leftLive } from "../../station/ownership/left-live.js";
import { untilSignal } from "../../station/signals.js";
import { version } from "../../station/version.js";
import { checkText, notTriedOn } from "../check-text.js";
import { cannotWrite, readUserFile, writeUserFile } from "../files.js";
import { benchOption, examples, jsonOption, traceOption } from "../options.js";
import { columns, EXIT, findingText, note, print, warn } from "../output.js";

/** What a plain check guesses from the analyser's set-up, and a sweep shows. */
const GUESSES: readonly Code[] = ["correction-off", "beyond-found-span"];

interface Options {
  readonly bench?: string;
  readonly sweep?: boolean;
  readonly report?: string;
  readonly leadsOff?: boolean;
  readonly scan?: boolean;
  readonly identify?: string[];
  readonly visaLibrary?: string;
  readonly trace?: string;
  readonly json?: boolean;
}

export default function define(command: Command): void {
  command
    .description("Ask each instrument who it is, and whether the bench reaches the board's range")
    .addOption(benchOption().makeOptionMandatory(false))
    .option("--sweep", "also set the analyser up, sweep once and give its set-up back; moves no voltage")
    .option("--report <file>", "test the drivers, and write the results and the wire log to a file that you can share")
    .option("--leads-off", "you have taken the leads off the supplies: take the channels in use to 3 V and back")
    .option("--scan", "list the serial ports and VISA resources instead, and send nothing to them")
    .option("--identify <resource...>", "scan, and ask these resources who they are")
    .option("--visa-library <file>", "the VISA library to scan with, if it is not in a usual place")
    .addOption(traceOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "check --bench bench.yaml --sweep",
        "check --bench bench.yaml --leads-off --report drivers.json",
        "check --scan",
        "check --identify /dev/ttyACM0",
      ),
    )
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
  const { sweep, leadsOff, report } = options;
  if (report !== undefined) refuseOtherFile(report);
  const extent = { sweep, leadsOff, thorough: report !== undefined };
  const trace = options.trace === undefined ? undefined : traceTo(options.trace);
  const log = new WireLog(trace);
  const live = await leftLive(file);
  const [result, { proofs, findings: proved }, stopped] = await holding(file, extent, async (signal) => {
    const asked = await checkBench(file, { trace });
    if (leadsOff) await refuseLiveBench(file, asked.voltages, { trace });
    // A report needs the failure on its own record.
    const skip = extent.thorough ? [] : asked.instruments.filter(({ problem }) => problem).map(({ name }) => name);
    return [asked, await proveBench(file, extent, { trace: log.trace, skip, signal }), signal.aborted] as const;
  });
  const ok = !stopped && ![...result.findings, ...proved].some(objects);
  const asked = result.findings.filter(({ code }) => !(GUESSES.includes(code) && proved.some(isA("runs-would-stop"))));
  const findings = distinct([...asked, ...proved, ...(live ? [live] : [])]);
  const notTried = notTriedOn(file, extent);
  const tried = proofs.flatMap(({ name, results }) =>
    results.map(({ problem, ...step }) => ({
      name,
      ...step,
      problem: problem?.message ?? null,
      code: problem?.code ?? null,
    })),
  );
  if (report !== undefined && !stopped) writeUserFile(report, driverReport(file, proofs, log, version()));
  print(options, { ok, board: file.board.name, ...result, tried, notTried, findings }, () =>
    [
      checkText(file.board, result, proofs),
      ...findings.filter((found) => found.effect === "stops" && objects(found)).map(findingText),
      ...(stopped ? ["The check was stopped before its end."] : []),
      ...(notTried.length > 0 ? [`Not tried: ${notTried.join("; ")}.`] : []),
      ...(report !== undefined && !stopped ? [`Wrote ${report}, without addresses or serial numbers.`] : []),
    ].join("\n"),
  );
  for (const found of findings) if (!objects(found)) warn(found);
  if (!ok) process.exitCode = stopped ? EXIT.interrupted : EXIT.failed;
}

/** Holds the bench's lock. Where settings are changed, Ctrl-C and "off" end the work only once they are put back. */
async function holding<T>(file: BenchFile, extent: Extent, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stopping = new AbortController();
  const stop = (): void => {
    if (!stopping.signal.aborted) note("Stopping: the instruments are being put back first.");
    stopping.abort();
  };
  if (Object.values(extent).some(Boolean)) void untilSignal().then(stop);
  const taken = await acquire(file.addresses, ({ type }) => {
    if (type === "off" && extent.leadsOff) stop();
    return { ...briefHolder("a check"), readOnly: !extent.leadsOff };
  });
  if ("holder" in taken) throw inUse(taken.holder);
  return work(stopping.signal).finally(taken.lock.release);
}

function refuseOtherFile(path: string): void {
  if (!existsSync(path) || Buffer.from(readUserFile(path).subarray(0, 64)).includes(REPORT_FORMAT)) return;
  throw cannotWrite(path, new Error("it holds something other than a driver report. Name a new file"));
}
