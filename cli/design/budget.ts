import { type Command, Option } from "commander";
import { loadBoard } from "../../boards/load.js";
import { withStore } from "../../db/open.js";
import type { Bias } from "../../src/base/bias.js";
import { formatQuantity } from "../../src/base/units.js";
import type { Board } from "../../src/board/board.js";
import { stateOf } from "../../src/board/grid.js";
import { type BudgetPoint, type PortBudget, stateBudget } from "../../src/design/budget.js";
import { chosenFrequencies } from "../../src/design/frequencies.js";
import { InputError } from "../../src/findings/errors.js";
import { readRadiation } from "../../src/formats/csv/radiation.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { predict } from "../../src/model/predict.js";
import type { Network } from "../../src/rf/network.js";
import { readUserFile } from "../files.js";
import { dbOption, examples, jsonOption, voltages, wholeNumber } from "../options.js";
import { columns, note, print } from "../output.js";
import {
  type AntennaFlags,
  addAntennaFlags,
  addFrequencyFlags,
  addStateFlags,
  type FrequencyFlags,
  frequencyChoice,
  type NamedState,
  namedAntenna,
  namedState,
  percent,
  type StateFlags,
  share,
} from "./inputs.js";

interface Flags extends StateFlags, FrequencyFlags, AntennaFlags {
  readonly board?: string;
  readonly model?: number;
  readonly bias?: Bias;
  readonly etaCd?: number[];
  readonly radiation?: string;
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
  const instead = (flags: string, help: string): Option => new Option(flags, help).conflicts(["run", "state"]);
  addStateFlags(command, "the state's S-parameters, radio ports first")
    .description("Where the power goes in one state, and its total efficiency")
    .addOption(instead("--board <board>", "a board's nominal values, at --bias").conflicts("model"))
    .addOption(instead("--model <model>", "a fitted model, at --bias").argParser(wholeNumber))
    .option("--bias <voltages>", "such as U_DC1=5,U_DC2=1,U_DC3=5", voltages);
  addAntennaFlags(command, "the antenna on the last ports; leave it out for data measured with the antenna on");
  addFrequencyFlags(command)
    .option(
      "--eta-cd <share>",
      "η_cd, such as 0.8 or 80%; repeat it to give one per element",
      (text, earlier: number[] = []) => [...earlier, share(text)],
    )
    .addOption(new Option("--radiation <file>", "the antenna's radiation efficiency over frequency").conflicts("etaCd"))
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "design budget --board pi-tuner --bias U_DC1=5,U_DC2=1,U_DC3=5 --antenna hand.s1p --bands B8-DL",
        "design budget matched-antenna.s2p --eta-cd 80%",
      ),
    )
    .action(report);
}

function report(file: string | undefined, flags: Flags): void {
  const antenna = namedAntenna(flags);
  const { network, board } = chosenState(file, flags, antenna);
  if (board) checkAntenna(board, network, antenna);
  const radiation =
    flags.radiation === undefined ? undefined : readRadiation(readUserFile(flags.radiation), flags.radiation);
  const points = stateBudget(network, {
    ...frequencyChoice(flags, board?.bands),
    antenna,
    etaCd: flags.etaCd,
    radiation,
  });
  if (radiation && !antenna)
    note("The antenna is on, so this total efficiency holds only if the file covers the network's loss too.");
  print(flags, { points }, () => budgetText(points));
}

function chosenState(file: string | undefined, flags: Flags, antenna: Network | undefined): NamedState {
  const { model: id } = flags;
  const computed = flags.board !== undefined || id !== undefined;
  if (computed ? file !== undefined : flags.bias || (file === undefined && flags.run === undefined)) {
    throw new InputError("Name one state: a file, or --run with --state, or --board or --model with --bias.");
  }
  if (id !== undefined) {
    const { model } = withStore(flags.db, (store) => store.model(id));
    return { network: predict(model, stateOf(model.board, flags.bias ?? {})), board: model.board };
  }
  if (flags.board !== undefined) {
    const board = loadBoard(flags.board);
    if (!antenna) throw new InputError(`The budget of ${board.name} depends on its antenna: give it with --antenna.`);
    const frequencies = chosenFrequencies(antenna.frequencies, frequencyChoice(flags, board.bands));
    return { network: solveCircuit(board, frequencies, stateOf(board, flags.bias ?? {})), board };
  }
  return namedState(file, flags);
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
