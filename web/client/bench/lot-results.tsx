import type { VNode } from "preact";
import type { LotBoard } from "../../../src/analysis/report/lot.js";
import { yieldInWords } from "../../../src/analysis/report/yield.js";
import type { Job } from "../../../src/run/control.js";
import type { LotView } from "../../server/api/lots.js";
import type { BenchState } from "../state/bench.js";
import { withQuery } from "../state/location.js";
import { Badge, Verdict } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { DownloadButton } from "../ui/download-menu.js";

const MOST_LISTED = 200;
const WORDS = { passed: ["good", "PASS"], failed: ["bad", "FAIL"], untested: ["warn", "Measure again"] } as const;

interface LotVerdictProps {
  readonly lot: LotView;
  /** The newest job of this lot. */
  readonly job: Job | undefined;
  /** True while `lot` does not hold that job's run yet. */
  readonly isBehind: boolean;
  readonly bench: BenchState;
}

/** The result of the last scan, large. An earlier board's verdict never shows in its place. */
export function LotVerdict(props: LotVerdictProps): VNode {
  const { tone, word, serial, reason, seconds } = shownFor(props);
  return (
    <section class={`verdict ${tone}`} aria-label="Verdict" aria-live="polite">
      <p class="row">
        <strong>{word}</strong>
        <b>{serial}</b>
      </p>
      {reason && <p>{reason}</p>}
      <p class="muted">
        {seconds && `It took ${seconds.toFixed(1)} s. `}
        {yieldInWords(props.lot)}
      </p>
    </section>
  );
}

type Shown = { tone: string; word: string } & Partial<Pick<LotBoard, "reason" | "seconds">> & {
    serial?: string | null;
  };

function shownFor({ lot: { last }, job, isBehind, bench: { owner, stale } }: LotVerdictProps): Shown {
  if (stale) return { tone: "plain", word: "No news" };
  if (job && (job.state !== "ended" || isBehind)) return { tone: "live", word: "Measuring…", serial: job.serial };
  if (owner) return { tone: "plain", word: "Bench in use", reason: `It is held by ${owner.name}.` };
  if (job && job.run === null) {
    const word = job.findings.some(({ code }) => code === "done-before") ? "Done before" : "Not measured";
    return { tone: "warn", word, serial: job.serial, reason: job.error ?? "It was stopped before its run began." };
  }
  if (!last) return { tone: "plain", word: "Ready" };
  const [tone, word] = WORDS[last.verdict];
  return { ...last, tone, word };
}

export function LotBoards({ lot: { tag, boards } }: { lot: LotView }): VNode {
  const rows = boards.toSorted((a, b) => Number(b.run) - Number(a.run)).slice(0, MOST_LISTED);
  return (
    <Card title={`Boards of lot ${tag}`} tools={<DownloadButton text="Report" path={withQuery("/report", { tag })} />}>
      <DataTable
        rows={rows}
        keyOf={({ run }) => String(run)}
        columns={[
          { title: "Serial", cell: ({ serial, run }) => <a href={`/runs/${run}`}>{serial}</a> },
          {
            title: "Result",
            class: "tight",
            cell: ({ verdict, passed }) =>
              verdict === "untested" ? <Badge tone="warn">no verdict</Badge> : <Verdict passed={passed} />,
          },
          { title: "Seconds", numeric: true, cell: ({ seconds }) => seconds?.toFixed(1) },
          { title: "Reason", class: "prose", cell: ({ reason }) => reason },
        ]}
      />
      {boards.length > rows.length && (
        <small>The report has the {boards.length - rows.length} earlier boards too.</small>
      )}
    </Card>
  );
}
