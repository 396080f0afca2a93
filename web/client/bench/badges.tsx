import type { VNode } from "preact";
import { isCode } from "../../../src/board/controls.js";
import type { BenchPhase, BenchStatus } from "../../../src/run/control.js";
import { Badge } from "../ui/badge.js";

const PHASES = {
  free: ["plain", "free"],
  starting: ["live", "starting"],
  running: ["live", "running"],
  waiting: ["warn", "waiting for you"],
  paused: ["warn", "paused"],
  stopping: ["live", "stopping"],
  unknown: ["bad", "unknown"],
} as const;

export function PhaseBadge({ phase }: { phase: BenchPhase }): VNode {
  const [tone, text] = PHASES[phase] ?? PHASES.unknown;
  return <Badge tone={tone}>{text}</Badge>;
}

/** A page lags the bench a little, so it says "at 0 V" only while nothing can raise a voltage unasked. */
export function OutputsBadge({ bench: { board, meters, outputs, phase } }: { bench: BenchStatus }): VNode | null {
  if (outputs === "on") return <Badge tone="warn">outputs on</Badge>;
  if (outputs === "unknown") return phase === "starting" ? null : <Badge tone="bad">outputs unknown</Badge>;
  if (!["free", "waiting", "paused"].includes(phase)) return null;
  const isRead = board.controls.every((control) => isCode(board, control) || meters[control].read);
  return <Badge tone="good">{isRead ? "outputs at 0 V" : "outputs set to 0 V"}</Badge>;
}
