import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { outcomeOf } from "../../../src/analysis/views/outcome.js";
import type { Board } from "../../../src/board/board.js";
import { grid } from "../../../src/board/grid.js";
import { tunablesOf } from "../../../src/board/tunables.js";
import type { Estimate, ProcedureInfo, RunRequest } from "../../../src/run/control.js";
import { useAction } from "../state/action.js";
import { post } from "../state/api.js";
import { type BenchState, enqueue } from "../state/bench.js";
import { navigate, useQuery, withQuery } from "../state/location.js";
import { AcceptField } from "../ui/accept-field.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { counted, duration, splitTags } from "../ui/format.js";
import { Problem } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";
import { labelsIn, ProcedureFields, SerialField, typedIn } from "./fields.js";

interface StartFormProps {
  readonly procedures: readonly ProcedureInfo[];
  readonly bench: BenchState | undefined;
}

/** What is typed stands in the address, so a set-up can be bookmarked. Opening that address starts nothing. */
export function StartForm({ procedures, bench }: StartFormProps): VNode {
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
      setEstimate({ ...(await post<Estimate>("/bench/estimate", request)), of: JSON.stringify(request) }),
    );
  };
  const submit = start.submit(async () => {
    setLast("start");
    await enqueue(request);
    scrollTo(0, 0);
  });
  // Until a job has the bench, a second one would most likely be a second click.
  const isStarting = bench?.phase === "starting" && !bench.owner;
  const whole = useMemo(() => bench && wholeGrid(procedure, request, bench.board), [query, bench?.board.name]);
  return (
    <Card title="Start a procedure">
      <form class="stack" onSubmit={submit}>
        <SerialField otherwise={bench?.serial} />
        <Select
          hint={procedure.description}
          label="Procedure"
          value={procedure.name}
          options={procedures.map(({ name }) => name)}
          onChange={(name) => navigate(withQuery("/bench", { procedure: name, serial: query.get("serial") }))}
        />
        <ProcedureFields fields={procedure.fields} />
        <div class="form-grid">
          <TextField label="Tags" param="tags" />
          <TextField label="Notes" param="notes" />
        </div>
        <div class="pinned stack">
          <div class="beside">
            <div class="row">
              <Button
                type="submit"
                class="primary"
                text={bench && bench.phase !== "free" && !bench.stale ? "Add to queue" : "Start"}
                busy={isStarting && "Starting…"}
                disabled={start.busy}
              />
              <Button text="Dry run" busy={dryRun.busy && "Estimating…"} onClick={runDry} />
            </div>
            <AcceptField />
          </div>
          {whole && <small role="note">{whole}</small>}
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
    ...labelsIn(query),
    tags: splitTags(query.get("tags") ?? ""),
    notes: query.get("notes") ?? undefined,
  };
}

/** What a sweep does if no voltage is given, which its empty fields do not show. */
function wholeGrid({ name }: ProcedureInfo, { parameters }: RunRequest, board: Board): string | undefined {
  const choices = [...board.controls, ...tunablesOf(board).map((part) => part.name), "plan"];
  if (name !== "sweep" || choices.some((choice) => choice in parameters)) return undefined;
  const outcome = outcomeOf(() => grid(board, {}));
  if (outcome.problem !== null) return outcome.problem;
  return `No voltage is given, so it sweeps the whole range of every part in three steps: ${counted(outcome.states.length, "state")}.`;
}
