import type { VNode } from "preact";
import type { Owner } from "../../../src/run/control.js";
import type { BenchState } from "../state/bench.js";
import { Card } from "../ui/card.js";
import { counted, duration } from "../ui/format.js";
import { PhaseBadge } from "./badges.js";
import { Meters } from "./meters.js";
import { RunControls } from "./run-controls.js";

export function NowCard({ bench }: { bench: BenchState }): VNode {
  const { phase, stale, checked, outputs } = bench;
  const owner = stale ? null : bench.owner;
  const { states = 0, planned = null } = owner?.progress ?? {};
  return (
    <Card title="Now" tools={<RunControls />}>
      <Meters bench={bench} />
      <p class="row">
        <PhaseBadge phase={phase} />
        {owner && <Activity {...owner} />}
        {phase === "free" && <span class="muted">The bench is free.</span>}
        {phase === "starting" && !owner && <span class="muted">Starting…</span>}
        {stale && <span class="muted">There is no news from the bench.</span>}
        {checked && phase === "free" && outputs === "unknown" && (
          <span class="warn">The voltages cannot be read, so they may be live.</span>
        )}
      </p>
      {planned !== null && <progress aria-label="Progress" value={states} max={planned} />}
      {owner?.message && <small role="status">{owner.message}</small>}
    </Card>
  );
}

function Activity({ name, here, serial, progress }: Owner): VNode {
  if (!progress) return <span class="muted">In use by {name}.</span>;
  const { procedure, states, planned, secondsLeft, waiting } = progress;
  return (
    <>
      <b>{[procedure, serial].filter(Boolean).join(" · ")}</b>
      {planned === null ? states > 0 && counted(states, "state") : `${states} of ${counted(planned, "state")}`}
      {secondsLeft !== null && <span class="muted">about {duration(secondsLeft)} left</span>}
      {waiting && <span role="status">{waiting}</span>}
      {!here && <small>It stores into another database: {name}.</small>}
    </>
  );
}
