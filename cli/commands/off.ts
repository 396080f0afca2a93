import type { Command } from "commander";
import { readBenchFile } from "../../drivers/bench-file.js";
import { traceTo } from "../../drivers/transport/trace.js";
import { isBiasSafe } from "../../src/bench/rest.js";
import { forceOff } from "../../station/ownership/make-safe.js";
import { STOP_SIGNALS } from "../../station/signals.js";
import { benchOption, dbOption, examples, jsonOption, traceOption } from "../options.js";
import { EXIT, note, print } from "../output.js";

export default function define(command: Command): void {
  command
    .description("Stop whatever is using the bench, ramp to zero, switch the outputs off and rest the conditions")
    .addOption(benchOption())
    .addOption(traceOption())
    // Unused, but in an emergency a flag copied from the run's command line must not be a reason to refuse.
    .addOption(dbOption().hideHelp())
    .addOption(jsonOption())
    .addHelpText("after", examples("off --bench bench.yaml"))
    .action(async (options: { bench: string; trace?: string; json?: boolean }) => {
      const file = readBenchFile(options.bench, { biasOnly: true });
      for (const signal of STOP_SIGNALS) process.on(signal, () => note("Still ramping down; this cannot be skipped."));
      const report = await forceOff(file, {
        trace: options.trace === undefined ? undefined : traceTo(options.trace),
        onWait: ({ name }) => note(`Stopping ${name}.`),
      });
      if (!report.safe) {
        note(report.message);
        process.exitCode = EXIT.failed;
      }
      const doubt = isBiasSafe(report)
        ? "The voltages are off, but a condition is not known to be at its rest."
        : "The bench is not known to be safe.";
      print(options, report, () => (report.safe ? report.message : doubt));
    });
}
