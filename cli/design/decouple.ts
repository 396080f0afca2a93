import { parse } from "node:path";
import type { Command } from "commander";
import { formatQuantity } from "../../src/base/units.js";
import { designBoardFile } from "../../src/design/board-out.js";
import { type Decoupling, designDecoupling } from "../../src/design/decouple.js";
import { writeUserFile } from "../files.js";
import { dbOption, examples, jsonOption } from "../options.js";
import { note, print, warn } from "../output.js";
import { decouplingText } from "./decoupling-text.js";
import {
  addFrequencyFlags,
  addStateFlags,
  type FrequencyFlags,
  frequencyChoice,
  namedState,
  type StateFlags,
} from "./inputs.js";

interface Flags extends StateFlags, FrequencyFlags {
  readonly realistic?: boolean;
  readonly everyRoot?: boolean;
  readonly boardOut?: string;
}

export function defineDecouple(command: Command): void {
  command.description("Say whether an antenna's elements need decoupling once matched, and design the least network");
  addStateFlags(command, "the antenna's S-parameters, one port per element");
  addFrequencyFlags(command)
    .option("--realistic", "design for coils with Q = 50 and capacitors with 0.3 Ω in series")
    .option("--every-root", "try DN2's second root too before going on to DN3")
    .option("--board-out <file>", "write the design at --at, or else at the middle frequency, as a board file")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "design decouple antenna.s2p --bands B8,B20",
        "design decouple --run 7 --at 850MHz --realistic --board-out dn1.yaml",
      ),
    )
    .action((file: string | undefined, flags: Flags) => {
      const antenna = namedState(file, flags).network;
      const { realistic, everyRoot } = flags;
      const design = designDecoupling(antenna, { ...frequencyChoice(flags), realistic, everyRoot });
      for (const found of design.findings) warn(found);
      if (flags.boardOut !== undefined) writeBoard(design, flags.boardOut, flags.db);
      print(flags, design, () => decouplingText(design));
    });
}

function writeBoard(design: Decoupling, path: string, db: string): void {
  const solved = design.points.filter((point) => point.solved);
  const point = solved[solved.length >> 1] ?? design.points[0];
  writeUserFile(path, designBoardFile(design, point, parse(path).name), db);
  const choice = design.points.length > 1 ? ", the middle frequency; --at chooses another" : "";
  note(`Wrote ${path}, designed for ${formatQuantity(point.hz, "Hz")}${choice}.`);
}
