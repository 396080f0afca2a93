import type { Command } from "commander";
import { loadBoard } from "../../boards/load.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { counted } from "../../src/base/counted.js";
import type { RunRequest } from "../../src/run/control.js";
import { fieldsOf } from "../../src/run/parameters.js";
import { estimate } from "../../station/running/dry-run.js";
import { builtInProcedures, loadProcedure } from "../../station/running/procedures.js";
import type { RunFiles } from "../../station/running/request.js";
import { readUserFile } from "../files.js";
import {
  acceptOption,
  benchOption,
  type CommonOptions,
  calibrationOption,
  collect,
  dbOption,
  examples,
  jsonOption,
  traceOption,
  wholeNumber,
} from "../options.js";
import { columns, EXIT, note, print } from "../output.js";
import { exitSoon, runInTerminal } from "../running/report.js";
import { parseSettings } from "../running/settings.js";
import { formatDuration } from "../running/terminal.js";

const EXAMPLE_BOARD = "pi-tuner";

interface Options extends CommonOptions {
  readonly bench?: string;
  readonly set?: string[];
  readonly dryRun?: boolean;
  readonly describe?: boolean;
  readonly serial?: string;
  readonly operator?: string;
  readonly tag?: string[];
  readonly notes?: string;
  readonly seed?: number;
  readonly calibration?: RunRequest["calibration"];
  readonly accept?: string[];
  readonly trace?: string;
}

export default function define(command: Command): void {
  command
    .description("Run a procedure on a bench, and store what it measures")
    .argument("<procedure>", `${builtInProcedures().join(", ")}, or the path of your own .ts file`)
    .addOption(benchOption().makeOptionMandatory(false))
    .option("--set <key=value>", "a parameter, or a condition's values; repeat for more", collect)
    .option("--dry-run", "count the states and estimate the time, touching nothing")
    .option("--describe", "list the procedure's parameters; needs no bench")
    .option("--serial <serial>", "the board's serial number, in place of the bench file's")
    .option("--operator <name>", "who measures (default: your user name)")
    .option("--tag <tag>", "a tag for the run; repeat for more", collect)
    .option("--notes <text>", "notes for the run")
    .option("--seed <number>", "fixes the procedure's random choices", wholeNumber)
    .addOption(calibrationOption())
    .addOption(acceptOption())
    .addOption(traceOption())
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "run sweep --bench bench.yaml --set U_DC1=0:12:5 --set C2=0:15:6 --set U_DC3=5 --set start=690MHz",
        "run sweep --bench bench.yaml --set temperature=-30,25,70 --set power=-20,-10",
        "run recalibrate --describe",
        "run recalibrate --bench bench.yaml --serial SN-014",
        "run ./c1-scan.ts --bench bench.yaml --set steps=25 --dry-run",
      ),
    )
    .action(async (procedure: string, options: Options) => {
      const { serial, operator, tag: tags, notes, seed, calibration, accept } = options;
      const parameters = parseSettings(options.set ?? []);
      const request = { procedure, parameters, serial, operator, tags, notes, seed, calibration, accept };
      if (options.describe) return describe(procedure, options);
      const files = {
        ...options,
        bench: options.bench ?? command.error("error: required option '--bench <file>' not specified"),
      };
      exitSoon(await (options.dryRun ? dryRun(request, files) : runInTerminal(request, files)));
    });
}

async function dryRun(request: RunRequest, options: Options & RunFiles): Promise<number> {
  const { states, seconds, messages, findings } = await estimate(request, options, readUserFile);
  for (const message of [...messages, ...findings.map((found) => found.message)]) note(message);
  const text = `Dry run: ${counted(states, "state")}, about ${formatDuration(seconds)}. Nothing was measured or stored.`;
  print(options, { run: null, status: "dry-run", states, seconds, findings }, () => text);
  return EXIT.done;
}

async function describe(name: string, options: Options): Promise<void> {
  const { procedure } = await loadProcedure(name);
  const file = options.bench === undefined ? undefined : readBenchFile(options.bench, { biasOnly: true });
  const board = file?.board ?? loadBoard(EXAMPLE_BOARD);
  if (options.bench === undefined && typeof procedure.parameters === "function") {
    note(`These are the parameters for the board ${EXAMPLE_BOARD}. Add --bench to see those for yours.`);
  }
  const fields = fieldsOf(procedure, board, true, file?.conditions);
  const rows = fields.map((field) => [
    field.name,
    field.required ? "required" : field.default,
    field.unit || field.choices.join("|"),
    field.description,
  ]);
  const document = { name: procedure.name, description: procedure.description ?? "", fields };
  print(
    options,
    document,
    () =>
      `${document.name}: ${document.description}\n\n${columns([["--set", "Default", "Takes", "Meaning"], ...rows])}`,
  );
}
