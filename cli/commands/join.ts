import type { Command } from "commander";
import { withStore } from "../../db/open.js";
import { joinRuns } from "../../src/exchange/join.js";
import { listed } from "../../src/findings/finding.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { print, warn } from "../output.js";

export default function define(command: Command): void {
  command
    .description("Join a one-path analyser's forward and reversed runs into a full two-port run")
    .argument("<forward>", "the run with the board's port 1 on the analyser's port 1", wholeNumber)
    .argument("<reversed>", "the run of the same states with the board turned round", wholeNumber)
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("join 2 3"))
    .action((forward: number, reversed: number, options: CommonOptions) => {
      const joined = withStore(options.db, (store) => joinRuns(store, forward, reversed));
      const { run, states, reciprocityDb, findings } = joined;
      for (const found of findings) warn(found);
      const text = (): string => `Run ${run}: ${states} states. S21 and S12 agree to ${reciprocityDb.toFixed(0)} dB.`;
      print(options, { ...joined, ...listed(findings) }, text);
    });
}
