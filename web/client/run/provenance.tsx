import type { VNode } from "preact";
import { resultSentences } from "../../../src/analysis/history/wording.js";
import type { RunDetail, RunLog } from "../../server/api/runs.js";
import { Badge } from "../ui/badge.js";
import { Card, Facts } from "../ui/card.js";
import { counted } from "../ui/format.js";

export function Provenance({ run, facts }: { run: RunDetail; facts: RunLog["facts"] }): VNode {
  const { source, bench, files, comments, joined, calibration, seed } = run.provenance;
  const sentences = resultSentences(run);
  return (
    <div class="stack">
      {sentences.length > 0 && (
        <Card title="Result, as it was when the run ended">
          <p class="prose">{sentences.join("\n")}</p>
          <TableLinks run={run} />
          <Text title="The whole result, as JSON" text={JSON.stringify(run.result, null, 2)} />
        </Card>
      )}
      <Card title="Provenance">
        <Facts
          rows={[
            ["Board", run.board && [run.board.name, run.board.description].filter(Boolean).join(": ")],
            ["Serial", run.serial],
            ...facts,
            ["Calibration", calibration],
            ["Joined from", joined?.join("\n")],
            ["Seed", seed],
            ["UUID", run.uuid],
          ]}
        />
        <Text title={`Bench file ${bench?.path}`} text={bench?.text} />
        <Text title={`Procedure source ${source?.path ?? "(built in)"}`} text={source?.text} />
        <Text title="Board, as parsed" text={run.board ? JSON.stringify(run.board, null, 2) : undefined} />
        <Text title={counted(files?.length ?? 0, "file")} text={files?.join("\n")} />
        <Text title="Comments in the files" text={comments?.join("\n")} />
      </Card>
    </div>
  );
}

export function TableLinks({ run }: { run: RunDetail }): VNode[] {
  return run.tables.map(({ id, active }) => (
    <div key={id} class="row">
      <a href={`/tables/${id}`}>{`Open table ${id}`}</a>
      <Badge tone={active ? "live" : "plain"}>{active ? "active" : "not active"}</Badge>
    </div>
  ));
}

function Text({ title, text }: { title: string; text: string | undefined }): VNode | null {
  return text ? (
    <details>
      <summary class="prose">{title}</summary>
      <pre>{text}</pre>
    </details>
  ) : null;
}
