import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TableSummary } from "../../../src/records/records.js";
import { send } from "../state/api.js";
import { Badge, Verdict } from "../ui/badge.js";
import { ActionButton } from "../ui/button.js";
import { TextField } from "../ui/text-field.js";

export function Verification({ verification }: Pick<TableSummary, "verification">): VNode {
  if (!verification) return <Badge tone="plain">not verified</Badge>;
  return <Verdict passed={verification.passed}>{verification.passed ? "verified" : "failed verification"}</Verdict>;
}

/** A table that failed on the bench takes a second click. One that is refused gets a field to accept the reason. */
export function Activation({ id, active, verification }: Pick<TableSummary, "id" | "active" | "verification">): VNode {
  const [warned, setWarned] = useState(false);
  const [accept, setAccept] = useState<string>();
  if (active) return <Badge tone="live">active</Badge>;
  const activate = async (): Promise<void> => {
    if (verification?.passed === false && !warned) return setWarned(true);
    await send("POST", `/tables/${id}/activate`, { accept }).catch((error) => {
      setAccept(accept ?? "");
      throw error;
    });
  };
  const text = warned ? "It failed its verification. Activate anyway" : `Activate table ${id}`;
  return (
    <div class="row">
      {accept !== undefined && <TextField label="Accept" value={accept} onChange={setAccept} />}
      <ActionButton text={text} onClick={activate} />
    </div>
  );
}
