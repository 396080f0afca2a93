import type { Command } from "commander";
import { readBenchFile } from "../../drivers/bench-file.js";
import { type BenchCheck, checkBench } from "../../drivers/check.js";
import { traceTo } from "../../drivers/transport/trace.js";
import { formatBias } from "../../src/model/board.js";
import { benchOption, examples, jsonOption, traceOption } from "../options.js";
import { columns, EXIT, print, warn } from "../output.js";
import { withBench } from "../ownership/acquire.js";

interface Options {
  readonly bench: string;
  readonly trace?: string;
  readonly json?: boolean;
}

export default function define(command: Command): void {
  command
    .description("Ask each instrument who it is, and whether the bench reaches the board's range; moves no voltage")
    .addOption(benchOption())
    .addOption(traceOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("check --bench bench.yaml", "check --bench bench.yaml --trace wire.log"))
    .action(async (options: Options) => {
      const file = readBenchFile(options.bench);
      const trace = options.trace === undefined ? undefined : traceTo(options.trace);
      const result = await withBench(file.addresses, "a check", () => checkBench(file, { trace }));
      const ok = [...result.instruments, ...result.reach].every(({ problem }) => problem === null);
      print(options, { ok, board: file.board.name, ...result }, () => report(file.board.name, result));
      for (const warning of result.warnings) warn(warning);
      if (!ok) process.exitCode = EXIT.failed;
    });
}

function report(board: string, { instruments, reach, voltages }: BenchCheck): string {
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
      `${board} needs ${needed}; the bench reaches ${reached}. ${problem ?? ""}`,
    ]),
  ];
  return `${columns(rows)}${voltages ? `\nNow: ${formatBias(voltages)}` : ""}`;
}
