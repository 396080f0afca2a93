import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { RunSummary } from "../../../src/records/records.js";
import { connected, useApi } from "../state/api.js";
import { useLocation } from "../state/location.js";
import { Server } from "../state/server.js";
import { chooseTheme, theme } from "../state/theme.js";
import { Badge, StatusBadge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { OutputsOff, type SafeReport } from "./outputs-off.js";
import { PromptBanner } from "./prompt-banner.js";

const SECTIONS = [
  { name: "History", href: "/", paths: /^\/(runs\/.*)?$/ },
  { name: "Compare", href: "/compare", paths: /^\/compare/ },
  { name: "Tables", href: "/tables", paths: /^\/(tables|models)/ },
  { name: "Bench", href: "/bench", paths: /^\/bench/ },
];

const CONNECTION_LOST =
  "Connection lost. What you see may be out of date, and the bench cannot be reached from here. Trying again…";

export function TopBar(): VNode {
  const { pathname } = useLocation();
  const { live, bench } = useContext(Server);
  const online = connected.use();
  const other = theme.use() === "dark" ? "light" : "dark";
  const [report, setReport] = useState<SafeReport>();
  // These are the benches of this database's runs, which need not be the one that the server controls.
  const leftLive = useApi<string[]>("/left-live", { everyMs: 3000 }).data ?? [];
  const alarms = new Set([!online && CONNECTION_LOST, bench?.leftLive, ...leftLive].filter(Boolean));
  const holding = bench?.owner?.progress?.procedure === "hold";
  const prompt = bench?.owner?.progress?.prompt;
  return (
    <header class="top">
      <div class="row bar">
        <a class="brand" href="/">
          <img src="/icon.svg" width="22" height="22" alt="" />
          tunebench
        </a>
        <nav aria-label="Pages">
          {SECTIONS.map(({ name, href, paths }) => (
            <a key={name} href={href} aria-current={paths.test(pathname) ? "page" : undefined}>
              {name}
            </a>
          ))}
        </nav>
        {online && holding && (
          <a class="live-run" href="/bench?tab=hold">
            <Badge tone="warn">{bench?.owner?.progress?.phase === "paused" ? "paused" : "outputs on"}</Badge>
            Holding a state
          </a>
        )}
        {online && !holding && live.slice(0, 2).map((run) => <LiveRun key={run.run} run={run} />)}
        <Button
          class="quiet"
          text={other === "dark" ? "Dark theme" : "Light theme"}
          onClick={() => chooseTheme(other)}
        />
        <OutputsOff onReport={setReport} />
      </div>
      {[...alarms].map((alarm) => (
        <p key={alarm} class="row banner bad" role="alert">
          {alarm}
        </p>
      ))}
      {report && (
        <p class={`row banner ${report.safe ? "good" : "bad"}`} role="alert">
          {report.message}
          <Button class="quiet" text="Dismiss" onClick={() => setReport(undefined)} />
        </p>
      )}
      {prompt && <PromptBanner key={prompt.id} prompt={prompt} />}
    </header>
  );
}

function LiveRun({ run: { run, status, states, planned } }: { run: RunSummary }): VNode {
  return (
    <a class="live-run" href={`/runs/${run}`}>
      <StatusBadge status={status} />
      Run {run}: {states}
      {planned !== null && ` of ${planned}`}
      {planned !== null && <progress value={states} max={planned} aria-hidden="true" />}
    </a>
  );
}
