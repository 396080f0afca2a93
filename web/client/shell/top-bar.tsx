import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { RunSummary } from "../../../src/records/records.js";
import { connected, useApi } from "../state/api.js";
import { useLocation } from "../state/location.js";
import { Server } from "../state/server.js";
import { useSignal } from "../state/signal.js";
import { chooseTheme, theme } from "../state/theme.js";
import { Badge, StatusBadge } from "../ui/badge.js";
import { OutputsOff, type SafeReport } from "./outputs-off.js";
import { PromptBanner } from "./prompt-banner.js";

const SECTIONS = [
  { name: "History", href: "/", paths: /^\/(runs\/.*)?$/ },
  { name: "Compare", href: "/compare", paths: /^\/compare/ },
  { name: "Tables", href: "/tables", paths: /^\/(tables|models)/ },
  { name: "Bench", href: "/bench", paths: /^\/bench/ },
];

export function TopBar(): VNode {
  const { pathname } = useLocation();
  const { live, bench } = useContext(Server);
  const online = useSignal(connected);
  const other = useSignal(theme) === "dark" ? "light" : "dark";
  const [report, setReport] = useState<SafeReport>();
  // These are the benches of this database's runs, which need not be the one that the server controls.
  const leftLive = useApi<string[]>("/left-live", { everyMs: 3000 }).data ?? [];
  const holding = bench?.owner?.progress?.procedure === "hold";
  const prompt = bench?.owner?.progress?.prompt;
  return (
    <header class="top">
      <div class="bar">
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
        <button type="button" class="quiet" onClick={() => chooseTheme(other)}>
          {other === "dark" ? "Dark" : "Light"} theme
        </button>
        <OutputsOff onReport={setReport} />
      </div>
      {!online && (
        <p class="banner bad" role="alert">
          Connection lost. What you see may be out of date, and the bench cannot be reached from here. Trying again…
        </p>
      )}
      {[...new Set([bench?.leftLive, ...leftLive])].map(
        (warning) =>
          warning && (
            <p key={warning} class="banner bad" role="alert">
              {warning}
            </p>
          ),
      )}
      {report && (
        <p class={`banner ${report.safe ? "good" : "bad"}`} role="alert">
          {report.message}
          <button type="button" class="quiet" onClick={() => setReport(undefined)}>
            Dismiss
          </button>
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
