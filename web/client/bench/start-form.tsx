import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Estimate, ProcedureInfo, RunRequest } from "../../../src/run/control.js";
import { useAction } from "../state/action.js";
import { send } from "../state/api.js";
import { navigate, useQuery, withQuery } from "../state/location.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { counted, duration, splitTags } from "../ui/format.js";
import { Problem } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";
import { Fields, typedIn } from "./fields.js";

interface StartFormProps {
  readonly procedures: readonly ProcedureInfo[];
  readonly busy: boolean;
  /** The bench file's. */
  readonly serial: string;
}

/** What is typed stands in the address, so a set-up can be bookmarked. Opening that address starts nothing. */
export function StartForm({ procedures, busy, serial }: StartFormProps): VNode {
  const query = useQuery();
  const named = (name: string | null): ProcedureInfo | undefined => procedures.find((each) => each.name === name);
  const procedure = named(query.get("procedure")) ?? named("sweep") ?? procedures[0];
  const request = requestOf(procedure, query);
  const [estimate, setEstimate] = useState<Estimate & { of: string }>();
  const [dryRun, start] = [useAction(), useAction()];
  const [last, setLast] = useState<"dry run" | "start">();
  const runDry = (): void => {
    setLast("dry run");
    void dryRun.run(async () =>
      setEstimate({ ...(await send<Estimate>("POST", "/bench/estimate", request)), of: JSON.stringify(request) }),
    );
  };
  const submit = start.submit(async () => {
    setLast("start");
    await send("POST", "/bench/jobs", request);
    scrollTo(0, 0);
  });
  const fields = (shared: boolean): VNode => (
    <Fields fields={procedure.fields.filter((field) => field.shared === shared)} />
  );
  const [analyserOpen] = useState(procedure.fields.some(({ name, shared }) => shared && name in request.parameters));
  return (
    <Card title="Start a procedure">
      <form class="stack" onSubmit={submit}>
        <Select
          hint={procedure.description}
          label="Procedure"
          value={procedure.name}
          options={procedures.map(({ name }) => name)}
          onChange={(name) => navigate(withQuery("/bench", { procedure: name, serial: query.get("serial") }))}
        />
        {fields(false)}
        <details open={analyserOpen}>
          <summary>Analyser settings</summary>
          {fields(true)}
        </details>
        <div class="form-grid">
          <TextField label="Board serial" placeholder={serial} param="serial" />
          <TextField label="Tags" param="tags" />
        </div>
        <TextField label="Notes" param="notes" />
        <div class="pinned stack">
          <div class="beside">
            <div class="row">
              <Button type="submit" class="primary" text={busy ? "Add to queue" : "Start"} disabled={start.busy} />
              <Button text="Dry run" busy={dryRun.busy && "Estimating…"} onClick={runDry} />
            </div>
            <TextField label="Accept" placeholder="codes of findings" param="accept" />
          </div>
          <Problem text={last === "start" ? start.error : dryRun.error} />
          {estimate?.of === JSON.stringify(request) && (
            <p class="notice live" role="status">
              <b>
                {counted(estimate.states, "state")}, about {duration(estimate.seconds)}.
              </b>
              {[...estimate.messages, ...estimate.findings.map(({ message }) => message)].map(
                (message) => `\n${message}`,
              )}
            </p>
          )}
        </div>
      </form>
    </Card>
  );
}

function requestOf({ name, fields }: ProcedureInfo, query: URLSearchParams): RunRequest {
  return {
    procedure: name,
    parameters: typedIn(fields, query),
    serial: query.get("serial")?.trim() || undefined,
    tags: splitTags(query.get("tags") ?? ""),
    accept: splitTags(query.get("accept") ?? ""),
    notes: query.get("notes") ?? undefined,
  };
}
