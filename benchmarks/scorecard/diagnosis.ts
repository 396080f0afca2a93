import type { Outcome } from "../../src/run/runner.js";

/** The product's code for each wrong connection or part, and the card's. */
const CAUSES = {
  thru: "thru",
  open: "open",
  "no-response": "no bias",
  "turned-round": "reversed",
  "dead-control": "loose lead",
  "swapped-leads": "swapped leads",
  "part-off": "wrong part",
  "unlike-netlist": "wrong part",
  "other-board": "other board",
} as const;

export type Cause = (typeof CAUSES)[keyof typeof CAUSES];

/** The wrong connection or part that a run named, if any. Nothing else in the card reads a diagnosis. */
export function diagnosed({ findings }: Outcome): Cause | undefined {
  return Object.entries(CAUSES).find(([wanted]) => findings.some(({ code }) => code === wanted))?.[1];
}
