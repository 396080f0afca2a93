import { counted } from "../../base/counted.js";
import { asWritten, fails, notes, refuses, stops } from "../kind.js";

/** What questions about stored runs can find. */
export const HISTORY = {
  /** Part of a run lies outside the model or the antenna file, and was not compared. */
  "not-compared": notes("operator", asWritten),
  extrapolated: notes(
    "operator",
    ({ states, reason }: { states: number; reason: string }) =>
      `Extrapolated to ${counted(states, "state")}, with a larger error: ${reason}.`,
  ),
  "unlike-conditions": notes(
    "operator",
    ({ model, measured }: { model: string; measured: readonly string[] }) =>
      `The model is for ${model}, and the run was measured under ${measured.join("; ")}. The error includes that difference.`,
  ),
  "several-conditions": refuses(
    "operator",
    ({ run, sets }: { run: number; sets: readonly string[]; example: string }) =>
      `Run ${run} was measured under several conditions (${sets.join("; ")}), and a radio cannot choose among them.`,
    ({ example }) => `Choose one, as with --where ${example}.`,
  ),
  "no-board": refuses(
    "operator",
    ({ run }: { run: number }) => `Run ${run} names no board, so it has no model.`,
    ({ run }, at) => `Give it one ${at.either(`with "tunebench edit ${run} --board BOARD"`, 'under "Edit"')}.`,
  ),
  "board-refused": refuses(
    "operator",
    ({ run, board, reason }: { run: number; board: string; reason: string }) =>
      `Run ${run} cannot be given the board "${board}". ${reason}`,
    "Nothing was changed.",
  ),
  "no-control": refuses(
    "operator",
    ({ run, controls }: { run: number; controls: readonly string[] }) =>
      `Run ${run} does not record ${controls.join(", ")}.`,
    (_, at) => `Import its files ${at.either("with --pattern", 'again, and fill in "Bias in the file names"')}.`,
  ),
  "antenna-was-on": refuses(
    "operator",
    ({ board, measured, ports }: { board: string; measured: number; ports: number }) =>
      `The run has ${measured} of the ${ports} ports of board ${board}, so the antenna was on.`,
    (_, at) =>
      at.either(
        "Give the antenna's file with --antenna, or a model fitted with the antenna on with --model.",
        "Choose an antenna, or a model that was fitted with the antenna on.",
      ),
  ),
  "no-serial": notes(
    "operator",
    ({ runs, board }: { runs: number; board: string | null }) =>
      `${counted(runs, "run")} of ${board} have no serial, so they count as one board.`,
    (_, at) =>
      `Give each its serial ${at.either('with "tunebench edit RUN --serial S"', 'under "Edit" in the history')}.`,
  ),
  "mixed-scenarios": notes(
    "operator",
    ({ board, scenarios }: { board: string | null; scenarios: readonly string[] }) =>
      `The tables of ${board} are for different scenarios (${scenarios.join("; ")}), so their figures differ by more ` +
      "than the boards do.",
  ),
  // What a release up to 0.2 stored as a sentence.
  "older-warning": notes("bench", asWritten),
  "older-objection": stops("bench", asWritten),
  "older-error": fails("bench", asWritten),
};
