import { type Command, Option } from "commander";
import { loadBoard } from "../../boards/load.js";
import type { Bias } from "../../src/base/bias.js";
import { formatQuantity } from "../../src/base/units.js";
import type { Board } from "../../src/board/board.js";
import { stateOf } from "../../src/board/grid.js";
import { type BudgetPoint, type PortBudget, stateBudget } from "../../src/design/budget.js";
import { chosenFrequencies } from "../../src/design/frequencies.js";
import { InputError } from "../../src/findings/errors.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { predict } from "../../src/model/predict.js";
import type { Network } from "../../src/rf/network.js";
import { type CommonOptions, dbOption, examples, jsonOption, voltages, wholeNumber } from "../options.js";
import { columns, print } from "../output.js";
import {
  type AntennaFlags,
  addAntennaFlags,
  addFrequencyFlags,
  type Database,
  type FrequencyFlags,
  frequencyChoice,
  namedAntenna,
  namedNetwork,
  percent,
  share,
  withDatabase,
} from "./inputs.js";

interface Flags extends CommonOptions, FrequencyFlags, AntennaFlags {
  readonly run?: number;
  readonly state?: number;
  readonly board?: string;
  readonly model?: number;
  readonly bias?: Bias;
  readonly etaCd?: number[];
}

const HEADINGS: [Exclude<keyof PortBudget, "port">, string][] = [
  ["reflected", "Reflected"],
  ["coupled", "Coupled"],
  ["accepted", "Accepted"],
  ["lost", "Lost in network"],
  ["delivered", "Delivered"],
  ["totalEfficiency", "Total efficiency"],
];

export function defineBudget(command: Command): void {
  command
    .description("Where the power goes in one state, and its total efficiency")
    .argument("[file]", "the state's S-parameters, radio ports first")
    .option("--run <run>", "a stored run instead of a file", wholeNumber)
    .option("--state <index>", "which of the run's states, from 0", wholeNumber)
    .addOption(
      new Option("--board <board>", "a board's nominal values, at --bias").conflicts(["run", "state", "model"]),
    )
    .addOption(
      new Option("--model <model>", "a fitted model, at --bias").argParser(wholeNumber).conflicts(["run", "state"]),
    )
    .option("--bias <voltages>", "such as U_DC1=5,U_DC2=1,U_DC3=5", voltages);
  addAntennaFlags(command, "the antenna on the last ports; leave it out for data measured with the antenna on");
  addFrequencyFlags(command)
    .option(
      "--eta-cd <share>",
      "η_cd, such as 0.8 or 80%; repeat it to give one per element",
      (text, earlier: number[] = []) => [...earlier, share(text)],
    )
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "design budget --board pi-tuner --bias U_DC1=5,U_DC2=1,U_DC3=5 --antenna hand.s1p --bands B8-DL",
        "design budget matched-antenna.s2p --eta-cd 80%",
      ),
    )
    .action((file: string | undefined, flags: Flags) =>
      withDatabase(flags.db, async (database) => {
        const antenna = await namedAntenna(flags, database);
        const { network, board } = await chosenState(file, flags, antenna, database);
        if (board) checkAntenna(board, network, antenna);
        const points = stateBudget(network, { ...frequencyChoice(flags, board?.bands), antenna, etaCd: flags.etaCd });
        print(flags, { points }, () => budgetText(points));
      }),
    );
}

async function chosenState(
  file: string | undefined,
  flags: Flags,
  antenna: Network | undefined,
  database: Database,
): Promise<{ network: Network; board: Board | null }> {
  const computed = flags.board !== undefined || flags.model !== undefined;
  if (computed ? file !== undefined : flags.bias || (file === undefined && flags.run === undefined)) {
    throw new InputError("Name one state: a file, or --run with --state, or --board or --model with --bias.");
  }
  if (flags.model !== undefined) {
    const { model } = (await database()).model(flags.model);
    return { network: predict(model, stateOf(model.board, flags.bias ?? {})), board: model.board };
  }
  if (flags.board !== undefined) {
    const board = loadBoard(flags.board);
    if (!antenna) throw new InputError(`The budget of ${board.name} depends on its antenna: give it with --antenna.`);
    const frequencies = chosenFrequencies(antenna.frequencies, frequencyChoice(flags, board.bands));
    return { network: solveCircuit(board, frequencies, stateOf(board, flags.bias ?? {})), board };
  }
  const network = await namedNetwork(file, flags, database);
  return { network, board: flags.run === undefined ? null : (await database()).run(flags.run).board };
}

/** A board says which ports face the antenna, so a missing antenna, or one with the wrong number of ports, is refused. */
function checkAntenna(board: Board, network: Network, antenna: Network | undefined): void {
  const [open, given] = [Math.max(0, network.z0.length - board.radioPorts), antenna?.z0.length ?? 0];
  if (open === given) return;
  throw new InputError(
    open === 0
      ? `These data of ${board.name} have only its radio ports, so its antenna is already on: leave --antenna out.`
      : `These data of ${board.name} need an antenna with ${open} port${open > 1 ? "s" : ""}: give one with --antenna.`,
  );
}

function budgetText(points: readonly BudgetPoint[]): string {
  const shown = HEADINGS.filter(([key]) => points[0].ports[0][key] !== null);
  return columns([
    ["Frequency", "Port", ...shown.map(([, heading]) => heading)],
    ...points.flatMap(({ hz, ports }) =>
      ports.map((budget) => [formatQuantity(hz, "Hz"), budget.port, ...shown.map(([key]) => percent(budget[key]))]),
    ),
  ]);
}
