import { asWritten, refuses, type Text } from "../kind.js";

/** What a board's description, its states and its networks can be refused for. */
export const BOARD = {
  // A board file that is wrong, or a part's file that it names.
  "bad-board-file": refuses("operator", asWritten),
  // A state that takes a part out of its range, or a code that a bank lacks. `part` can be swept directly instead.
  "illegal-state": refuses<Text & { part?: string; maxVolts?: number }>(
    "operator",
    asWritten,
    ({ part, maxVolts }, at) => (part ? `Or sweep ${part} directly: ${at.set(part, `0:${maxVolts}:6`)}.` : ""),
  ),
  // Data that lacks the ports, parameters or frequencies that the work needs.
  "incompatible-data": refuses("operator", asWritten),
  "bad-standards": refuses(
    "operator",
    ({ port }: { port: number | null }) =>
      port ? `The three sweeps on port ${port} do not fit their standards.` : "The sweeps give no usable error terms.",
    ({ port }) =>
      `${port ? "Was one standard measured twice, or in another's place?" : "Was the thru connected between both ports?"} Calibrate again.`,
  ),
};
