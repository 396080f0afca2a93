import type { Bias } from "../../base/bias.js";
import type { Board } from "../../board/board.js";
import { isCode } from "../../board/controls.js";
import { whyIllegal } from "../../board/limits.js";
import { InputError } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { hasAntennaOn } from "../../model/fitted.js";
import type { Run } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { unitOf } from "../views/axes.js";
import { layoutOf } from "../views/run-index.js";

/**
 * Files an imported run under a board, and returns what changed, in sentences. Throws `InputError` unless its ports,
 * its controls and every one of its states are the board's.
 */
export function giveBoard(store: Store, run: Run, board: Board): string[] {
  const refuse = (reason: string): never => {
    throw new InputError(finding("board-refused", { run: run.run, board: board.name, reason }));
  };
  if (run.provenance.source) refuse("It was measured on a bench, whose file named its board.");
  const [model] = store.models(run.run);
  if (model) refuse(`Model ${model.id} was fitted to it with the board that it has.`);
  const ports = layoutOf(store, run.run).z0.length;
  if (ports !== board.ports.length && !hasAntennaOn(board, ports)) {
    refuse(`It has ${ports} ports, and the board has ${board.ports.length}.`);
  }
  const states = store.stateInfos(run.run);
  const names = Object.keys(states[0].set);
  const pairs = board.controls.map((control) => {
    const name = variableFor(control, board, names, run.board);
    return [name ?? refuse(`It does not record ${control}, but ${names.join(", ") || "no bias at all"}.`), control];
  });
  for (const { index, set } of states) {
    const bias: Bias = Object.fromEntries(pairs.map(([name, control]) => [control, set[name]]));
    const illegal = whyIllegal(board, bias);
    if (illegal) refuse(`Its state ${index} is not one of the board's. ${illegal}`);
  }
  const taken = pairs.filter(([name, control]) => name !== control);
  const now: Record<string, string> = Object.fromEntries(pairs);
  const before = Object.entries(run.provenance.renamed ?? {}).map(([name, control]) => [name, now[control] ?? control]);
  const renamed = Object.fromEntries([...before, ...taken]);
  const provenance = { ...run.provenance, ...(taken.length > 0 && { renamed }) };
  store.updateRun(run.run, { board, provenance });
  return [
    `Gave the run the board "${board.name}"${run.board ? `, in place of "${run.board.name}"` : ""}.`,
    ...taken.map(([name, control]) => `${name} is taken as ${control}.`),
  ];
}

/** On a board with one control, a run's one variable of that kind can only be that control. */
function variableFor(control: string, board: Board, names: readonly string[], old: Board | null): string | undefined {
  const isOnly = board.controls.length === 1 && names.length === 1;
  if (isOnly && isCode(board, control) === (unitOf(names[0], old) === "")) return names[0];
  return names.find((name) => name === control) ?? names.find((name) => sameName(name, control));
}
