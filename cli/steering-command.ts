import type { Command } from "commander";
import { readBenchFile } from "../drivers/bench-file.js";
import { benchOption, examples, jsonOption } from "./options.js";
import { print } from "./output.js";
import { steer } from "./ownership/steer.js";

/** Defines a command that passes one word to the run on a bench. */
export function steeringCommand(command: Command, type: "pause" | "continue" | "abort", description: string): void {
  command
    .description(description)
    .addOption(benchOption())
    .addOption(jsonOption())
    .addHelpText("after", examples(`${type} --bench bench.yaml`))
    .action(async (options: { bench: string; json?: boolean }) => {
      const { name, progress } = await steer(readBenchFile(options.bench, { biasOnly: true }).addresses, { type });
      print(options, { run: progress?.run ?? null }, () => `Told ${name} to ${type}.`);
    });
}
