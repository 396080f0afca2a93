import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { checkFigures } from "../../../src/base/limited.js";
import type { Check, RunEvent } from "../../../src/records/records.js";
import type { RunDetail, RunLog } from "../../server/api/runs.js";
import { useApi } from "../state/api.js";
import { Badge, Verdict } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { localTime } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import { Provenance } from "./provenance.js";
import { isLive } from "./view.js";

const FIRST_ROWS = 100;

export function RecordTab({ run }: { run: RunDetail }): VNode {
  const { data, error } = useApi<RunLog>(`/runs/${run.run}/log`, { everyMs: isLive(run) ? 1500 : undefined });
  return (
    <div class="halves">
      <Provenance run={run} facts={data?.facts ?? []} />
      {data ? (
        <div class="stack">
          <Checks checks={data.checks} />
          <Card title="Event log">
            <Events events={data.events} />
          </Card>
        </div>
      ) : (
        <Waiting error={error} />
      )}
    </div>
  );
}

/** Failures come first. */
function Checks({ checks }: { checks: readonly Check[] }): VNode {
  const [all, setAll] = useState(false);
  const failed = checks.filter(({ passed }) => !passed).length;
  const rows = checks
    .toSorted((a, b) => Number(a.passed) - Number(b.passed))
    .slice(0, all ? undefined : Math.max(12, Math.min(failed, FIRST_ROWS)));
  const summary = checks.length > 0 && (
    <Verdict passed={failed === 0}>
      {checks.length - failed} of {checks.length} passed
    </Verdict>
  );
  return (
    <Card title="Checks" tools={summary}>
      {checks.length === 0 ? (
        <p class="muted">This run made no checks.</p>
      ) : (
        <DataTable
          rows={rows}
          columns={[
            { title: "Check", class: "prose", cell: ({ name }) => name },
            { title: "Value", numeric: true, cell: (check) => checkFigures(check).value.replaceAll("-", "−") },
            { title: "Limits", numeric: true, cell: (check) => checkFigures(check).limits.replaceAll("-", "−") },
            { title: "Result", class: "tight", cell: ({ passed }) => <Verdict passed={passed} /> },
          ]}
        />
      )}
      {rows.length < checks.length && (
        <Button class="quiet" text={`Show all ${checks.length}`} onClick={() => setAll(true)} />
      )}
    </Card>
  );
}

function Events({ events }: { events: readonly RunEvent[] }): VNode {
  const [all, setAll] = useState(false);
  if (events.length === 0) return <p class="muted">Nothing was logged.</p>;
  const message = ({ level, message }: RunEvent): VNode => (
    <>
      {level !== "info" && <Badge tone={level === "error" ? "bad" : "warn"}>{level}</Badge>} {message}
    </>
  );
  return (
    <>
      {!all && events.length > FIRST_ROWS && (
        <Button
          class="quiet"
          text={`Show the ${events.length - FIRST_ROWS} earlier events`}
          onClick={() => setAll(true)}
        />
      )}
      <DataTable
        rows={all ? events : events.slice(-FIRST_ROWS)}
        columns={[
          { title: "Time", class: "tight narrow", cell: ({ at }) => localTime(at, true) },
          { title: "Event", class: "prose", cell: message },
        ]}
      />
    </>
  );
}
