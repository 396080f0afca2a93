import type { Command } from "commander";
import {
  benchOption,
  type CommonOptions,
  dbOption,
  examples,
  jsonOption,
  traceOption,
  wholeNumber,
} from "../options.js";
import { print } from "../output.js";
import { exitSoon, runInTerminal } from "../running/report.js";

interface Options extends CommonOptions {
  readonly bench: string;
  readonly procedure?: string;
  readonly trace?: string;
}

export default function define(command: Command): void {
  command
    .description("Go on with an interrupted, aborted or failed run, from its last stored state")
    .argument("<run>", "the run's number", wholeNumber)
    .addOption(benchOption())
    .option("--procedure <file>", "where your procedure's file is now, if it has moved")
    .addOption(traceOption())
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("resume 12 --bench bench.yaml"))
    .action(async (resume: number, { bench, db, trace, procedure, json }: Options) => {
      exitSoon(await runInTerminal({ resume, procedure }, { bench, db, trace }, print.bind(null, { json })));
    });
}
