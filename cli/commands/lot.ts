import type { Command } from "commander";
import type { Scan } from "../../src/run/control.js";
import {
  acceptOption,
  afterOption,
  benchOption,
  type CommonOptions,
  calibrationOption,
  collect,
  dbOption,
  examples,
  jsonOption,
  someText,
  traceOption,
} from "../options.js";
import { lotInTerminal } from "../running/lot.js";
import { exitSoon } from "../running/report.js";
import { parseSettings } from "../running/settings.js";

interface Options extends CommonOptions, Pick<Scan, "tag" | "operator" | "calibration" | "accept"> {
  readonly bench: string;
  readonly set?: string[];
  readonly after?: string;
  readonly trace?: string;
}

const HELP = `
Give one serial a line. "retest SERIAL" tests a board again. The same tag takes a lot up again, with its settings.
The --after command gets TUNEBENCH_SERIAL, and the table's files in TUNEBENCH_HEADER, TUNEBENCH_BINARY, TUNEBENCH_JSON
and TUNEBENCH_CSV.
`;

export default function define(command: Command): void {
  command
    .description("Recalibrate board after board: one for each serial that is scanned, typed or piped")
    .addOption(benchOption())
    .requiredOption("--tag <tag>", "the lot's name", someText)
    .option("--set <key=value>", "a parameter of recalibrate; repeat for more", collect)
    .addOption(afterOption())
    .option("--operator <name>", "who measures (default: your user name)")
    .addOption(calibrationOption())
    .addOption(acceptOption())
    .addOption(traceOption())
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      HELP +
        examples(
          "lot --bench bench.yaml --tag lot-7 --set bands=B20,B1,B40",
          `lot --bench bench.yaml --tag lot-7 --after 'st-flash write "$TUNEBENCH_BINARY" 0x0800F800'`,
        ),
    )
    .action(async ({ tag, set = [], operator, calibration, accept, ...files }: Options) => {
      exitSoon(await lotInTerminal({ tag, parameters: parseSettings(set), operator, calibration, accept }, files));
    });
}
