import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { Document, isMap, visit } from "yaml";
import { linear } from "../src/base/spacing.js";
import type { Board } from "../src/board/board.js";
import { InputError, messageOf } from "../src/findings/errors.js";
import { writeTouchstone } from "../src/formats/touchstone/write.js";
import { SCENARIOS, simAntenna } from "./antenna.js";

const ANTENNA_POINTS = 1001;

/** Writes the antenna files beside `path`, and then the bench file, which appears whole or not at all. */
export function writeBenchFile(path: string, board: Board, settings: object): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    const document = new Document(
      { ...settings, antennas: writeAntennas(path, board) },
      { aliasDuplicateObjects: false },
    );
    document.commentBefore = " A simulated bench, written by tunebench sim. Its addresses hold only while that runs.";
    visit(document, (_, node, ancestors) => {
      if (isMap(node) && ancestors.filter(isMap).length >= 3) node.flow = true;
    });
    const draft = `${path}.${process.pid}.tmp`;
    writeFileSync(draft, document.toString({ lineWidth: 120 }));
    renameSync(draft, path);
  } catch (error) {
    if (!(error instanceof Error && "code" in error)) throw error;
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}.`);
  }
}

function writeAntennas(path: string, board: Board): Record<string, string> | undefined {
  const elements = board.ports.length - board.radioPorts;
  if (elements === 0) return undefined;
  const ranges = [board, ...board.bands.flatMap((band) => band.ranges)];
  const [from, to] = [Math.min(...ranges.map((r) => r.startHz)), Math.max(...ranges.map((r) => r.stopHz))];
  const frequencies = Float64Array.from(linear(from, to, ANTENNA_POINTS));
  const files = SCENARIOS.map((scenario) => {
    const file = `${basename(path, extname(path))}-${scenario}.s${elements}p`;
    const comments = [`Simulated antenna for ${board.name}: ${scenario}`];
    writeFileSync(join(dirname(path), file), writeTouchstone(simAntenna(board, scenario, frequencies), { comments }));
    return [scenario, file];
  });
  return Object.fromEntries(files);
}
