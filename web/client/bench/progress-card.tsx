import type { VNode } from "preact";
import { differenceAt } from "../../../src/board/bounds.js";
import { isCode } from "../../../src/board/controls.js";
import { tunablesOf } from "../../../src/board/tunables.js";
import type { BenchStatus, Progress } from "../../../src/run/control.js";
import { Badge } from "../ui/badge.js";
import { Card, Facts } from "../ui/card.js";
import { counted, duration, fixed } from "../ui/format.js";
import { RunControls } from "./run-controls.js";

export function ProgressCard({ bench: { board, voltages, owner } }: { bench: BenchStatus }): VNode {
  const reading = (name: string, value: number | undefined): [string, string] => [
    name,
    isCode(board, name) ? `code ${fixed(value, 0)}` : `${fixed(value)} V`,
  ];
  const between = tunablesOf(board).filter(({ minus }) => minus !== null);
  const progress = owner?.progress;
  return (
    <Card title="Now" tools={progress && <RunControls progress={progress} />}>
      <Facts
        large
        rows={[
          ...board.controls.map((name) => reading(name, voltages?.[name])),
          ...between.map((part) => reading(`Across ${part.name}`, voltages ? differenceAt(part, voltages) : undefined)),
        ]}
      />
      {!voltages && !owner && <p class="warn">The voltages cannot be read, so they may be live.</p>}
      {!owner && <p class="muted">The bench is free.</p>}
      {owner && !progress && <p class="muted">In use by {owner.name}.</p>}
      {owner && progress && <Running {...progress} />}
      {owner && progress && !owner.here && <small>Started by {owner.name}, which stores into another database.</small>}
    </Card>
  );
}

function Running({ procedure, phase, states, planned, secondsLeft, prompt }: Progress): VNode {
  const waits = prompt !== null || phase === "paused";
  return (
    <div>
      <p class="row">
        <Badge tone={waits ? "warn" : "live"}>{prompt ? "waiting for you" : phase}</Badge>
        <b>{procedure}</b>
        <span>{planned === null ? counted(states, "state") : `${states} of ${counted(planned, "state")}`}</span>
        {secondsLeft !== null && <span class="muted">about {duration(secondsLeft)} left</span>}
      </p>
      {planned === null ? (
        procedure !== "hold" && <progress aria-label="Progress" />
      ) : (
        <progress aria-label="Progress" value={states} max={planned} />
      )}
    </div>
  );
}
