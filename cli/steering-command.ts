import type { Command } from "commander";
import { readBenchFile } from "../drivers/bench-file.js";
import { steer } from "../station/ownership/steer.js";
import { benchOption, examples, jsonOption } from "./options.js";
import { print } from "./output.js";

/** Defines a command that pauses, continues or aborts the run on a bench, and returns when that has happened. */
export function steeringCommand(command: Command, type: "pause" | "continue" | "abort", description: string): void {
  command
    .description(description)
    .addOption(benchOption())
    .addOption(jsonOption())
    .addHelpText("after", examples(`${type} --bench bench.yaml`))
    .action(async (options: { bench: string; json?: boolean }) => {
      const { name, progress } = await steer(readBenchFile(options.bench, { biasOnly: true }), { type });
      const text = {
        pause: `Paused ${name}. Every control voltage is at zero.`,
        continue: `Continued ${name}.`,
        abort: `Stopped ${name}.`,
      }[progress?.phase === "stopping" ? "abort" : type];
      print(options, { run: progress?.run ?? null }, () => text);
    });
}
