import type { VNode } from "preact";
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
export function OutputsBadge({ bench: { outputs, phase } }: { bench: BenchStatus }): VNode | null {
  if (outputs === "on") return <Badge tone="warn">outputs on</Badge>;
  if (outputs === "unknown") return phase === "starting" ? null : <Badge tone="bad">outputs unknown</Badge>;
  return ["free", "waiting", "paused"].includes(phase) ? <Badge tone="good">outputs at 0 V</Badge> : null;
}
