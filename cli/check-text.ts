import type { BenchFile } from "../drivers/bench-file.js";
import { hasPartInBias } from "../drivers/bias/wiring.js";
import type { BenchCheck } from "../drivers/check.js";
import type { Extent, Proof } from "../drivers/prove/bench.js";
import { describeFound } from "../drivers/vna/examine.js";
import { type Board, formatBias } from "../src/board/board.js";
import { columns } from "./output.js";

/** What a check of this extent leaves open, each with the way to try it. */
export function notTriedOn(
  { supplies, modbus, textBoards, wiring, conditions = [] }: BenchFile,
  { sweep, thorough, leadsOff }: Extent,
): string[] {
  const modules = Object.keys({ ...modbus, ...textBoards }).filter((name) => hasPartInBias(wiring, name));
  const settable = conditions.filter(({ byHand }) => !byHand).map(({ name }) => name);
  return [
    !sweep && !thorough && "a sweep (--sweep, which moves no voltage)",
    !thorough && "bands and averaging (--report FILE)",
    !leadsOff && Object.keys(supplies).length > 0 && "the supplies' outputs (--leads-off, once their leads are off)",
    modules.length > 0 &&
      `the outputs of ${modules.join(" and ")} (tunebench hold, with a meter in place of the board)`,
    settable.length > 0 && `setting ${settable.join(" and ")} (tunebench hold --set ${settable[0]}=…)`,
  ].filter((each) => each !== false);
}

export function checkText(board: Board, check: BenchCheck, proofs: readonly Proof[]): string {
  const { instruments, found, reach, voltages } = check;
  const verdict = (problem: unknown): string => (problem === null ? "ok" : "FAILED");
  const rows = [
    ...instruments.map(({ name, identity, details, problem }) => [
      verdict(problem),
      name,
      problem ?? `${identity}: ${details}`,
    ]),
    ...reach.map(({ name, needed, reached, problem }) => [
      verdict(problem),
      name,
      `${board.name} needs ${needed}; the bench reaches ${reached}. ${problem ?? ""}`,
    ]),
    ...proofs.flatMap(({ name, results }) =>
      results.map(({ step, details, problem }) => [
        verdict(problem),
        name,
        [step, problem?.message ?? details].filter(Boolean).join(": "),
      ]),
    ),
  ];
  const setup = found && describeFound(found);
  const lines = [
    columns(rows),
    setup && `The analyser is set to: ${setup}`,
    voltages && `Now: ${formatBias(voltages, board)}`,
  ];
  return lines.filter(Boolean).join("\n");
}
