import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TableSummary } from "../../../src/records/records.js";
import { send } from "../state/api.js";
import { Badge, Verdict } from "../ui/badge.js";
import { ActionButton } from "../ui/button.js";

export function Verification({ verification }: Pick<TableSummary, "verification">): VNode {
  if (!verification) return <Badge tone="plain">not verified</Badge>;
  return <Verdict passed={verification.passed}>{verification.passed ? "verified" : "failed verification"}</Verdict>;
}

/** A table that failed on the bench takes a second click. */
export function Activation({ id, active, verification }: Pick<TableSummary, "id" | "active" | "verification">): VNode {
  const [warned, setWarned] = useState(false);
  if (active) return <Badge tone="live">active</Badge>;
  const activate = async (): Promise<void> => {
    if (verification?.passed === false && !warned) setWarned(true);
    else await send("POST", `/tables/${id}/activate`);
  };
  const text = warned ? "It failed its verification. Activate anyway" : `Activate table ${id}`;
  return <ActionButton text={text} onClick={activate} />;
}
