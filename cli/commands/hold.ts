import type { Command } from "commander";
import { readBenchFile } from "../../drivers/bench-file.js";
import type { Bias } from "../../src/base/bias.js";
import { describeConditions } from "../../src/base/conditions.js";
import { unseenControls } from "../../src/bench/bench.js";
import { unitsOf } from "../../src/bench/surroundings.js";
import { type Board, formatBias, zeroBias } from "../../src/board/board.js";
import { grid } from "../../src/board/grid.js";
import { howToAccept } from "../../src/findings/acceptance.js";
import { findingOf, InputError } from "../../src/findings/errors.js";
import { TERMINAL } from "../../src/findings/kind.js";
import type { Held, Progress } from "../../src/run/control.js";
import { createHold } from "../../src/run/hold.js";
import { settableBias } from "../../src/run/plan.js";
import { aftermathOf } from "../../src/run/runner.js";
import { executeHold } from "../../station/running/execute.js";
import {
  acceptOption,
  benchOption,
  type CommonOptions,
  collect,
  dbOption,
  examples,
  jsonOption,
  traceOption,
} from "../options.js";
import { EXIT, fail, note, print } from "../output.js";
import { exitSoon } from "../running/report.js";
import { parseSettings } from "../running/settings.js";
import { terminalOperator } from "../running/terminal.js";

interface Options extends CommonOptions {
  readonly bench: string;
  readonly set?: string[];
  readonly accept?: string[];
  readonly trace?: string;
}

export default function define(command: Command): void {
  command
    .description("Set one state and hold it until stopped, leaving the analyser to you")
    .addOption(benchOption())
    .option(
      "--set <name=value>",
      "a control, a varactor by its reverse voltage, or a condition; repeat for more",
      collect,
    )
    .addOption(acceptOption())
    .addOption(traceOption())
    // Nothing is stored. `runs` on this database warns if the hold is killed and leaves the bench live.
    .addOption(dbOption().hideHelp())
    .addOption(jsonOption())
    .addHelpText("after", examples("hold --bench bench.yaml --set U_DC1=3 --set C2=5 --set U_DC3=1.5"))
    .action(hold);
}

async function hold(options: Options): Promise<void> {
  const file = readBenchFile(options.bench, { biasOnly: true });
  const given = Object.entries(parseSettings(options.set ?? []));
  if (given.length === 0) throw new InputError(`Say which state to hold, such as --set ${file.board.controls[0]}=3.`);
  const settings = (ofConditions: boolean): Record<string, string> =>
    Object.fromEntries(given.filter(([key]) => ofConditions === Object.hasOwn(file.around.conditions, key)));
  const request = {
    bias: settableBias(file, stateOf(file.board, settings(false))),
    parameters: settings(true),
    accept: options.accept,
    biasOnly: true,
  };
  const unseen = unseenControls(file);
  let announced = false;
  const report = ({ bias = request.bias }: Partial<Held>): void => {
    const [conditions = {}] = procedure.conditions ?? [];
    const under = describeConditions(conditions, unitsOf(file.conditions ?? []));
    const text = `${under && `At ${under}. `}${describe(file.board, bias, unseen)} Ctrl-C ramps down.`;
    if (!announced) print(options, { bias, unseen, ...(under && { conditions }) }, () => text);
    announced = true;
  };
  const terminal = terminalOperator();
  // A hold stores no states, so its only progress is that of a soak.
  const progress = (now: Progress): void => terminal.progress(now.waiting ? now : { ...now, phase: "paused" });
  const operator = { ...terminal, progress };
  const procedure = createHold(file, request, { sweeps: false, report });
  const { error, safety } = await executeHold(procedure, request, file, options, operator);
  const code = error === null ? EXIT.done : fail(error);
  const advice = error === null ? "" : howToAccept([findingOf(error)], TERMINAL);
  for (const line of [aftermathOf({ error, safety }), advice]) if (line) note(line);
  exitSoon(code);
}

/** Only what a meter shows is said to be held. */
function describe(board: Board, bias: Bias, unseen: readonly string[]): string {
  const sentence = (isUnseen: boolean, words: (values: string) => string): string[] => {
    const values = Object.entries(bias).filter(([control]) => unseen.includes(control) === isUnseen);
    return values.length > 0 ? [words(formatBias(Object.fromEntries(values), board))] : [];
  };
  return [
    ...sentence(false, (values) => `Holding ${values}.`),
    ...sentence(true, (values) => `Set ${values}, which no meter confirms.`),
  ].join(" ");
}

function stateOf(board: Board, settings: Record<string, string>): Bias {
  if (Object.keys(settings).length === 0) return zeroBias(board);
  const { states, skipped, held } = grid(board, settings);
  if (states.length + skipped > 1) throw new InputError("A hold has one state. Give each control a single value.");
  const rest = Object.fromEntries(held.map((control) => [control, states[0][control]]));
  if (held.length > 0) note(`Not given, so left at rest: ${formatBias(rest, board)}.`);
  return states[0];
}
