import { type Command, InvalidArgumentError } from "commander";
import { readBenchFile } from "../../drivers/bench-file.js";
import { InputError } from "../../src/errors.js";
import type { CalibrationChoice } from "../../src/run/correction.js";
import { fieldsOf } from "../../src/run/parameters.js";
import { readUserFile } from "../files.js";
import {
  benchOption,
  type CommonOptions,
  collect,
  dbOption,
  examples,
  jsonOption,
  traceOption,
  wholeNumber,
} from "../options.js";
import { columns, EXIT, note, print } from "../output.js";
import { estimate } from "../running/execute.js";
import type { Order } from "../running/order.js";
import { builtInProcedures, loadProcedure } from "../running/procedures.js";
import { exitSoon, runAtTerminal } from "../running/report.js";
import { formatDuration } from "../running/terminal.js";

interface Options extends CommonOptions {
  readonly bench: string;
  readonly set?: string[];
  readonly dryRun?: boolean;
  readonly describe?: boolean;
  readonly serial?: string;
  readonly operator?: string;
  readonly tag?: string[];
  readonly notes?: string;
  readonly seed?: number;
  readonly calibration?: CalibrationChoice;
  readonly trace?: string;
}

export default function define(command: Command): void {
  command
    .description("Run a procedure on a bench, and store what it measures")
    .argument("<procedure>", `${builtInProcedures().join(", ")}, or the path of your own .ts file`)
    .addOption(benchOption())
    .option("--set <key=value>", "a parameter; repeat for more", collect)
    .option("--dry-run", "count the states and estimate the time, touching nothing")
    .option("--describe", "list the procedure's parameters")
    .option("--serial <serial>", "the board's serial number, in place of the bench file's")
    .option("--operator <name>", "who measures (default: your user name)")
    .option("--tag <tag>", "a tag for the run; repeat for more", collect)
    .option("--notes <text>", "notes for the run")
    .option("--seed <number>", "fixes the procedure's random choices", wholeNumber)
    .option("--calibration <id>", "a stored calibration, or none (default: the newest that suits)", calibrationChoice)
    .addOption(traceOption())
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "run sweep --bench bench.yaml --set U_DC1=0:12:5 --set C2=0:15:6 --set U_DC3=5 --set start=690MHz",
        "run recalibrate --bench bench.yaml --serial SN-014",
        "run ./c1-scan.ts --bench bench.yaml --set steps=25 --dry-run",
      ),
    )
    .action(async (procedure: string, options: Options) => {
      const { bench, db, trace, serial, operator, tag: tags, notes, seed, calibration } = options;
      const parameters = parseSettings(options.set ?? []);
      const order = {
        bench,
        db,
        trace,
        work: { procedure, parameters, serial, operator, tags, notes, seed, calibration },
      };
      if (options.describe) await describe(procedure, options);
      else
        exitSoon(options.dryRun ? await dryRun(order, options) : await runAtTerminal(order, print.bind(null, options)));
    });
}

async function dryRun(order: Order, options: Options): Promise<number> {
  const { states, seconds, messages } = await estimate(order, readUserFile);
  for (const message of messages) note(message);
  const text = `Dry run: ${states} state${states === 1 ? "" : "s"}, about ${formatDuration(seconds)}. Nothing was measured or stored.`;
  print(options, { run: null, status: "dry-run", states, seconds }, () => text);
  return EXIT.done;
}

async function describe(name: string, options: Options): Promise<void> {
  const { procedure } = await loadProcedure(name);
  const fields = fieldsOf(procedure, readBenchFile(options.bench).board, true);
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
    () => `${document.name}: ${document.description}\n\n${columns([["--set", "Default", "Takes", ""], ...rows])}`,
  );
}

function parseSettings(settings: readonly string[]): Record<string, string> {
  const parsed = new Map<string, string>();
  for (const setting of settings) {
    const [, key, value] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(setting) ?? [];
    if (key === undefined) throw new InputError(`--set ${setting}: expected key=value, such as U_DC1=0:12:5.`);
    if (parsed.has(key))
      throw new InputError(`--set ${key} is given twice. For several values, write a list: ${key}=0,1.`);
    parsed.set(key, value.trim());
  }
  return Object.fromEntries(parsed);
}

function calibrationChoice(text: string): CalibrationChoice {
  if (text === "none" || text === "auto") return text;
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a calibration's number, or none.");
}
