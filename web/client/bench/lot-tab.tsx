import type { VNode } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import type { ProcedureInfo } from "../../../src/run/control.js";
import type { LotView } from "../../server/api/lots.js";
import { useAction } from "../state/action.js";
import { useApi } from "../state/api.js";
import { type BenchState, enqueue } from "../state/bench.js";
import { useQuery, withQuery } from "../state/location.js";
import { AcceptField } from "../ui/accept-field.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Problem } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { labelsIn, ProcedureFields, typedIn } from "./fields.js";
import { LotBoards, LotVerdict } from "./lot-results.js";
import { NowCard } from "./now-card.js";

interface LotTabProps {
  readonly procedures: readonly ProcedureInfo[];
  readonly bench: BenchState | undefined;
}

/** Board after board with a scanner. The tag and the settings stand in the address, so a lot can be bookmarked. */
export function LotTab({ procedures, bench }: LotTabProps): VNode {
  const query = useQuery();
  const tag = query.get("lot")?.trim() ?? "";
  const fields = procedures.find(({ name }) => name === "recalibrate")?.fields ?? [];
  const job = bench?.jobs.findLast(({ title }) => title === `lot ${tag}`);
  const isBusy = bench !== undefined && bench.phase !== "free";
  // The lot is loaded again whenever the bench comes free. Before that, a board's record is not complete.
  const lastBusy = useRef({ at: 0, version: "" });
  if (isBusy) lastBusy.current.at = bench.at;
  else lastBusy.current.version = `${lastBusy.current.at} ${job?.id}`;
  const { version } = lastBusy.current;
  const { data, error } = useApi<LotView>(tag ? withQuery("/lot", { tag }) : null, { version });
  const lot = data?.tag === tag ? data : undefined;
  const shownWhileBusy = useRef(lot);
  if (isBusy) shownWhileBusy.current = lot;
  // The lot comes a moment after the bench has told of the end of its run.
  const isBehind = lot === shownWhileBusy.current && (lot?.last?.run ?? 0) < (job?.run ?? 0);
  const scanning = useAction();
  const [line, setLine] = useState("");
  const [retest, setRetest] = useState(false);
  const [settingsOpen] = useState(Object.keys(typedIn(fields, query)).length > 0);
  const [id, input] = [useId(), useRef<HTMLInputElement>(null)];
  const focus = (): void => input.current?.focus();
  useEffect(focus, []);
  // After a click, such as on a prompt's button, the next scan must not press that button again.
  useEffect(() => {
    if (!isBusy && !document.activeElement?.matches("input[type=text], select")) focus();
  }, [isBusy]);

  const scan = (event: Event): void => {
    event.preventDefault();
    const text = line.trim();
    setLine("");
    focus();
    // A scanner may end a serial with two line breaks, or send it twice.
    if (text === "" || (job?.serial === text && job.state !== "ended")) return;
    if (text.toLowerCase() === "retest") {
      setRetest(true);
      return;
    }
    void scanning.run(async () => {
      if (isBusy) throw new Error(`${text} was not taken, because the bench is busy. Scan it again when it is free.`);
      const request = { tag, serial: retest ? `retest ${text}` : text, parameters: typedIn(fields, query) };
      await enqueue({ ...request, accept: labelsIn(query).accept }, "/lot");
      setRetest(false);
    });
  };

  return (
    <div class="bench">
      <Card title="Test a lot">
        <form class="stack" onSubmit={scan}>
          <TextField label="Tag of the lot" param="lot" required hint="The same tag takes a lot up again." />
          <div class="field scan">
            <label for={id}>Board serial</label>
            <input
              id={id}
              ref={input}
              type="text"
              autocomplete="off"
              spellcheck={false}
              value={line}
              onInput={(event) => setLine(event.currentTarget.value)}
            />
            <small role="status">{invitation(bench)}</small>
          </div>
          <div class="row">
            <Button type="submit" class="primary" text="Test this board" />
            <label class="choice">
              <input
                type="checkbox"
                checked={retest}
                onChange={(event) => {
                  setRetest(event.currentTarget.checked);
                  focus();
                }}
              />
              Retest
            </label>
          </div>
          <Problem text={scanning.error} />
          <details open={settingsOpen}>
            <summary>Settings</summary>
            <div class="stack">
              <small>A setting that is left empty stays as the lot's earlier boards had it.</small>
              <ProcedureFields fields={fields} />
            </div>
          </details>
          <AcceptField />
        </form>
      </Card>
      <div class="stack">
        <Problem text={error} />
        {lot && bench && <LotVerdict lot={lot} job={job} isBehind={isBehind} bench={bench} />}
        {bench && <NowCard bench={bench} />}
        {lot && lot.boards.length > 0 && <LotBoards lot={lot} />}
      </div>
    </div>
  );
}

/** The page asks for the next board only while it knows that the voltages are at zero. */
function invitation(bench: BenchState | undefined): string {
  if (bench?.phase !== "free") return "Leave the board as it is: the bench is not free.";
  if (bench.outputs === "zero") return "The voltages are at zero. Put the next board on, then scan its serial.";
  return `The voltages are ${bench.outputs === "on" ? "on" : "not known"}. Press "Outputs off" before you change the board.`;
}
