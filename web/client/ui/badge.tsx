import type { ComponentChildren, VNode } from "preact";
import type { RunStatus } from "../../../src/records/records.js";
import { connected } from "../state/api.js";

type Tone = "good" | "warn" | "bad" | "live" | "plain";

const TONES: Record<RunStatus, Tone> = {
  running: "live",
  paused: "warn",
  done: "good",
  missed: "warn",
  failed: "bad",
  aborted: "plain",
  interrupted: "bad",
};

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function StatusBadge({ status }: { status: RunStatus }): VNode {
  // Without the server, nobody knows whether a run still goes on.
  if (!connected.use() && (status === "running" || status === "paused")) return <Badge tone="plain">unknown</Badge>;
  return <Badge tone={TONES[status]}>{status}</Badge>;
}

/** Told apart by its sign as well as by its colour. */
export function Verdict({ passed, children }: { passed: boolean; children?: ComponentChildren }): VNode {
  return (
    <Badge tone={passed ? "good" : "bad"}>
      {passed ? "✓" : "✕"} {children ?? (passed ? "pass" : "fail")}
    </Badge>
  );
}
