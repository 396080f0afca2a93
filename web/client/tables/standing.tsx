import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TableSummary } from "../../../src/records/records.js";
import { useAction } from "../state/action.js";
import { send } from "../state/api.js";
import { Badge, Verdict } from "../ui/badge.js";
import { Problem } from "../ui/notice.js";

export function Verification({ verification }: Pick<TableSummary, "verification">): VNode {
  if (!verification) return <Badge tone="plain">not verified</Badge>;
  return <Verdict passed={verification.passed}>{verification.passed ? "verified" : "failed verification"}</Verdict>;
}

/** A table that failed on the bench takes a second click. */
export function Activation({ id, active, verification }: Pick<TableSummary, "id" | "active" | "verification">): VNode {
  const action = useAction();
  const [warned, setWarned] = useState(false);
  if (active) return <Badge tone="live">active</Badge>;
  const activate = (): void => {
    if (verification?.passed === false && !warned) setWarned(true);
    else void action.run(() => send("POST", `/tables/${id}/activate`));
  };
  return (
    <>
      <button type="button" disabled={action.busy} onClick={activate}>
        {warned ? "It failed its verification. Activate anyway" : `Activate table ${id}`}
      </button>
      <Problem text={action.error} />
    </>
  );
}
