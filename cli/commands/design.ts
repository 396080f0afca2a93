import type { Command } from "commander";
import { defineBudget } from "../design/budget.js";
import { defineCoverage } from "../design/coverage.js";
import { defineDecouple } from "../design/decouple.js";
import { examples } from "../options.js";

export default function define(command: Command): void {
  command
    .description("Design decoupling networks, and work out a tuner's coverage and a state's power budget")
    .addHelpText(
      "after",
      examples(
        "design decouple antenna.s2p",
        "design coverage --board pi-tuner",
        "design budget --run 7 --state 12 --antenna hand.s1p",
      ),
    );
  defineDecouple(command.command("decouple"));
  defineCoverage(command.command("coverage"));
  defineBudget(command.command("budget"));
}
