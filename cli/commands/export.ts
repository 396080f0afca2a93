import { type Command, InvalidArgumentError } from "commander";
import { openStore } from "../../db/open.js";
import { counted } from "../../src/base/counted.js";
import { LIMITS } from "../../src/base/size-limits.js";
import { exportRun } from "../../src/exchange/export.js";
import { type Choice, select } from "../../src/exchange/select.js";
import { listed } from "../../src/findings/finding.js";
import { addFileOptions, type FileChoice, OUT_HELP, writeExport } from "../exchange/write-export.js";
import { type CommonOptions, dbOption, examples, jsonOption, quantityIn, voltages, wholeNumber } from "../options.js";
import { print, warn } from "../output.js";

interface Options extends CommonOptions, FileChoice, Pick<Choice, "states" | "where" | "z0"> {
  readonly from?: number;
  readonly to?: number;
}

export default function define(command: Command): void {
  command
    .description(
      "Write a run as Touchstone, CSV, MDIF, JSON, MATLAB or NumPy arrays, or as an archive for another database.",
    )
    .argument("<run>", "the run's id", wholeNumber)
    .requiredOption("--out <path>", OUT_HELP)
    .option("--states <list>", "only these states, counted from 0: 0,5,10-19", indices)
    .option(
      "--where <name=value>",
      "only the states with this voltage, condition or reading; may be repeated",
      voltages,
    )
    .option("--from <hz>", "the lowest frequency", quantityIn("Hz"))
    .option("--to <hz>", "the highest frequency", quantityIn("Hz"))
    .option("--z0 <ohm>", "renormalise every port to this impedance", quantityIn("Ω"));
  addFileOptions(command)
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "export 3 --out run3.zip",
        "export 3 --out run3.mat",
        "export 3 --out low.csv --where U_DC3=5 --to 960MHz",
        "export 3 --out run3.tunebench",
      ),
    )
    .action(async (run: number, options: Options) => {
      const store = openStore(options.db);
      try {
        const choice = { ...options, fromHz: options.from, toHz: options.to };
        const written = await writeExport(options, {
          select: () => select(store, run, choice),
          archive: () => exportRun(store, run, { ...choice, format: "archive" }),
        });
        if (!written) return;
        const { format, out, states, findings, isStdout } = written;
        for (const found of findings) warn(found);
        const text = (): string => `Wrote ${counted(states, "state")} of run ${run} to ${out}.`;
        if (!isStdout) print(options, { run, format, out, states, ...listed(findings) }, text);
      } finally {
        store.close();
      }
    });
}

function indices(text: string): number[] {
  return text.split(",").flatMap((part) => {
    const [, first, last = first] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last) && Number(last) < LIMITS.states)) {
      throw new InvalidArgumentError("Expected states and rising ranges, such as 0,5,10-19.");
    }
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, step) => Number(first) + step);
  });
}
