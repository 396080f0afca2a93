import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { RunSummary } from "../../../src/records/records.js";
import type { Capabilities } from "../../server/bench-router.js";
import { BenchPage } from "../bench/page.js";
import { ComparePage } from "../compare/page.js";
import { HistoryPage } from "../history/page.js";
import { ModelPage } from "../models/page.js";
import { RunPage } from "../run/page.js";
import { useApi } from "../state/api.js";
import { followBench } from "../state/bench.js";
import { useLocation } from "../state/location.js";
import { Server } from "../state/server.js";
import { TableListPage } from "../tables/list-page.js";
import { TablePage } from "../tables/page.js";
import { Boundary } from "./boundary.js";
import { TopBar } from "./top-bar.js";

export function App(): VNode {
  const { pathname } = useLocation();
  // This is the heartbeat too: the server answers it without the database, so silence means that it is gone.
  const capabilities = useApi<Capabilities>("/capabilities", { everyMs: 1000, timeoutMs: 8000 }).data;
  const { procedures, needsToken = true } = capabilities ?? {};
  const hasBench = Boolean(procedures);
  useEffect(() => void (hasBench && followBench()), [hasBench]);
  const live = useApi<RunSummary[]>("/live", { everyMs: 600 }).data;
  const server = useMemo(() => ({ procedures, needsToken, live: live ?? [] }), [procedures, needsToken, live]);
  // The same element each time, so that a poll renders only the parts that read the server's state.
  const page = useMemo(() => <Boundary key={pathname}>{pageAt(pathname)}</Boundary>, [pathname]);
  return (
    <Server.Provider value={server}>
      <a class="unseen" href="#page">
        Skip to the page
      </a>
      <TopBar />
      <main class="stack" id="page" tabIndex={-1}>
        {page}
      </main>
    </Server.Provider>
  );
}

function pageAt(pathname: string): VNode {
  const [, section, id] = pathname.toLowerCase().split("/");
  if (section === "runs") return <RunPage id={id} />;
  if (section === "models") return <ModelPage id={id} />;
  if (section === "tables") return id ? <TablePage id={id} /> : <TableListPage />;
  if (section === "compare") return <ComparePage />;
  return section === "bench" ? <BenchPage /> : <HistoryPage />;
}
