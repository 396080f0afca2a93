import { checkFigures } from "../../base/limited.js";
import { localTime } from "../../base/local-time.js";
import type { Board } from "../../board/board.js";
import { isA } from "../../findings/finding.js";
import type { StoredTable } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { factsOf, type RunOverview } from "../history/overview.js";
import { resultSentences } from "../history/wording.js";
import { tableOrigins } from "../stored-table.js";
import { tableRows } from "../table-rows.js";
import type { BoardResult } from "./batch.js";
import { brief, type Content, html, type Markup, table, verdict, warnings } from "./html.js";
import { runPlots, tablePlots } from "./run-plots.js";

/** The body of a run's report: its verdict first, then what it rests on. */
export function runPage(store: Store, overview: RunOverview, result: BoardResult): Markup {
  const checks = overview.checks.map((check) => {
    const { value, limits } = checkFigures(check);
    return [check.name, value, limits, verdict(check.passed)];
  });
  const facts = factsOf(overview).map(([heading, text]) => [html`<b class="brief">${heading}</b>`, text]);
  const plots = runPlots(store, overview.run);
  const log = overview.events.map(({ at, level, message }) => [
    html`<span class="brief">${localTime(at)}</span>`,
    level === "info" ? message : html`<b>${level === "error" ? "Error" : "Warning"}:</b> ${message}`,
  ]);
  return html`${result.verdict !== "untested" && html`<p class="lead">${verdict(result.passed)}</p>`}
${warnings([...overview.findings, ...result.findings.filter(isA("misses-limits"))])}
${resultSentences(overview).map((sentence) => html`<p>${sentence}</p>`)}
${section("Checks", checks.length > 0 && table(["Check", "Value", "Limit", "Result"], checks))}
${section("What was measured, and with what", table([], facts))}
${section("Traces", plots.length > 0 && html`<div class="plots">${plots.map(figure)}</div>`)}
${result.table !== null && tableSection(store, store.table(result.table), store.run(overview.run).board)}
${section("Log", log.length > 0 && table([], log))}`;
}

function section(heading: string, body: Content): Content {
  return body && html`<h2>${heading}</h2>\n${body}`;
}

/** The plotter has already escaped the text in its SVG. */
function figure(svg: string): Markup {
  return html`<figure>${{ markup: svg }}</figure>\n`;
}

function tableSection(store: Store, stored: StoredTable, board: Board | null): Content {
  const [headings, ...rows] = tableRows(stored, board ?? undefined);
  const cells = rows.map((row) => row.map(brief));
  return section(
    `Lookup table ${stored.id}${stored.active ? " (active)" : ""}`,
    html`<p class="note">${tableOrigins(stored).map((line) => html`${line}<br>`)}</p>
${warnings(stored.table.findings.filter(({ effect }) => effect === "notes"))}${tablePlots(store, stored).map(figure)}${table(headings, cells, "figures")}`,
  );
}
