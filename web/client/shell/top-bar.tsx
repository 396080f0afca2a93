import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { RunSummary } from "../../../src/records/records.js";
import { OutputsBadge, PhaseBadge } from "../bench/badges.js";
import { connected, useApi } from "../state/api.js";
import { type BenchState, benchState } from "../state/bench.js";
import { useLocation, withQuery } from "../state/location.js";
import { Server } from "../state/server.js";
import { chooseTheme, theme } from "../state/theme.js";
import { StatusBadge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { OffBanner, OutputsOff } from "./outputs-off.js";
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
  const { live } = useContext(Server);
  const bench = benchState.use();
  const online = connected.use();
  const other = theme.use() === "dark" ? "light" : "dark";
  // These are the benches of this database's runs, which need not be the one that the server controls.
  const leftLive = useApi<string[]>("/left-live", { everyMs: 3000, version: `${bench?.leftLive}` }).data ?? [];
  const alarms = new Set(online ? [bench?.leftLive, ...leftLive].filter(Boolean) : [CONNECTION_LOST]);
  const owned = bench?.owner?.here ? bench.owner.progress?.run : undefined;
  const elsewhere = online ? live.filter(({ run }) => run !== owned) : [];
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
        {elsewhere.slice(0, 2).map((run) => (
          <LiveRun key={run.run} run={run} />
        ))}
        {bench && <BenchNow bench={bench} />}
        <Button
          class="quiet"
          text={other === "dark" ? "Dark theme" : "Light theme"}
          onClick={() => chooseTheme(other)}
        />
        <OutputsOff />
      </div>
      {[...alarms].map((alarm) => (
        <p key={alarm} class="row banner bad" role="alert">
          {alarm}
        </p>
      ))}
      <OffBanner />
      {prompt && <PromptBanner key={prompt.id} prompt={prompt} bench={bench} />}
    </header>
  );
}

function BenchNow({ bench }: { bench: BenchState }): VNode {
  const { progress, serial } = (!bench.stale && bench.owner) || {};
  const isHold = progress?.procedure === "hold";
  const count = progress?.planned ? `${progress.states} of ${progress.planned}` : undefined;
  return (
    <a class="live-run" aria-label="The bench now" href={withQuery("/bench", isHold ? { tab: "hold", serial } : {})}>
      {[progress?.procedure, serial, count].filter(Boolean).join(" · ")}
      {bench.phase !== "free" && !bench.stale && <PhaseBadge phase={bench.phase} />}
      <OutputsBadge bench={bench} />
    </a>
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
