import type { Command } from "commander";
import {
  acceptOption,
  benchOption,
  type CommonOptions,
  dbOption,
  examples,
  jsonOption,
  traceOption,
  wholeNumber,
} from "../options.js";
import { exitSoon, runInTerminal } from "../running/report.js";

interface Options extends CommonOptions {
  readonly bench: string;
  readonly procedure?: string;
  readonly accept?: string[];
  readonly trace?: string;
}

export default function define(command: Command): void {
  command
    .description("Go on with an interrupted, aborted or failed run, from its last stored state")
    .argument("<run>", "the run's number", wholeNumber)
    .addOption(benchOption())
    .option("--procedure <file>", "where your procedure's file is now, if it has moved")
    .addOption(acceptOption())
    .addOption(traceOption())
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("resume 12 --bench bench.yaml"))
    .action(async (resume: number, { bench, db, trace, procedure, accept, json }: Options) => {
      exitSoon(await runInTerminal({ resume, procedure, accept }, { bench, db, trace, json }));
    });
}
