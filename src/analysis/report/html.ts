import type { Finding } from "../../findings/finding.js";
/** HTML that is safe to put in a page. Anything else that goes into a template is taken as text, and escaped. */
export interface Markup {
  readonly markup: string;
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

const STYLE = `
@page { margin: 14mm; }
body { font: 10pt/1.4 system-ui, sans-serif; color: #111; background: #fff; margin: 2em auto;
  overflow-wrap: break-word; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
@media screen { body { font-size: 11pt; max-width: 62em; padding: 0 1em; } }
@media print { body { margin: 0 auto; } }
h1 { font-size: 1.7em; margin: 0; } h2 { font-size: 1.25em; margin: 1.4em 0 0.4em; break-after: avoid; }
p { margin: 0.5em 0; } .note { color: #555; font-size: 0.9em; } .lead { font-size: 1.25em; }
h2 + .note { break-after: avoid; break-inside: avoid; }
table { border-collapse: collapse; margin: 0.5em 0; font-variant-numeric: tabular-nums; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: 0.15em 0.7em 0.15em 0; border-bottom: 1px solid #ddd; }
td { white-space: pre-wrap; } td:last-child { overflow-wrap: anywhere; } thead th { border-bottom-color: #111; }
tr, figure { break-inside: avoid; } .brief { white-space: nowrap; }
.long { display: inline-block; min-width: 7em; overflow-wrap: anywhere; }
@media screen { .figures { font-size: 0.8em; } } @media print { .figures { font-size: 7pt; } }
.figures :is(th, td) { padding-right: 0.4em; text-align: right; }
.figures :is(th, td):first-child { text-align: left; } .figures td:last-child { overflow-wrap: normal; }
.pass, .fail, .outlier { font-weight: bold; white-space: nowrap; }
.pass { color: #146c2e; } .fail { color: #b3261e; } .outlier { background: #ffe3a3; }
.warning { border-left: 3px solid #c77700; padding-left: 0.6em; }
.plots { display: grid; grid-template-columns: 1fr 1fr; gap: 0.5em; }
figure { margin: 0; } svg { display: block; } figure > svg { width: 100%; height: auto; }
footer { margin-top: 2em; }`;

/** A template whose values are escaped. Lists are joined, and false, null and undefined give nothing. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return { markup: parts.reduce((done, part, at) => done + markupOf(values[at - 1]) + part) };
}

/** A table. Its headings are repeated on every printed page. */
export function table(headings: readonly Content[], rows: readonly (readonly Content[])[], style = ""): Markup {
  const head = headings.length > 0 && html`<thead><tr>${headings.map((cell) => html`<th>${cell}</th>`)}</tr></thead>`;
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`);
  return html`<table class="${style}">${head}<tbody>\n${body}</tbody></table>\n`;
}

/** Keeps a short text from being broken at its spaces and hyphens, and lets a long one be broken anywhere. */
export function brief(text: string): Markup {
  return html`<span class="${text.length <= 12 ? "brief" : "long"}">${text}</span>`;
}

export function verdict(passed: boolean): Markup {
  return passed ? html`<span class="pass">PASS</span>` : html`<span class="fail">FAIL</span>`;
}

export function warnings(findings: readonly Finding[]): Markup {
  return html`${findings.map(({ message }) => html`<p class="warning">${message}</p>`)}`;
}

/** A whole page that needs no other file. Its policy lets it run no script and fetch nothing. */
export function page(title: string, body: Content, footer: string): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${{ markup: STYLE }}</style></head>
<body><h1>${title}</h1>
${body}
<footer class="note">${footer}</footer></body></html>
`.markup;
}

function markupOf(content: Content): string {
  if (content === false || content === null || content === undefined) return "";
  if (typeof content === "object") return "markup" in content ? content.markup : content.map(markupOf).join("");
  return String(content).replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };
