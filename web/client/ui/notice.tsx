import type { ComponentChildren, VNode } from "preact";
import type { Finding } from "../../../src/findings/finding.js";

/** Shows nothing where there is no problem. */
export function Problem({ text }: { text: string | null | undefined }): VNode | null {
  return text ? (
    <p class="notice bad" role="alert">
      {text}
    </p>
  ) : null;
}

/** Leaves out whatever is no text, so that a caller can write conditions into the list. */
export function Warnings({ texts }: { texts: readonly (string | false | null | undefined)[] }): ComponentChildren {
  return texts.filter(Boolean).map((text) => (
    <p class="notice warn" key={text}>
      {text}
    </p>
  ));
}

/** The server has worded them for a page. What stops the result is red. */
export function Findings({ findings }: { findings: readonly Finding[] }): VNode[] {
  return findings.map(({ code, effect, accepted, message }) => (
    <p class={effect === "notes" || accepted ? "notice warn" : "notice bad"} key={message}>
      {compact(message)} <code>{code}</code>
    </p>
  ));
}

/** Runs a long indented list into its sentence, to leave room for the plots. */
function compact(message: string): string {
  return message.replace(/(\n +.*){4,}/g, (list) => ` ${list.trim().split(/\n +/).join("; ")}`);
}

/** Stands in for data that has not come: why, or that it is on its way. */
export function Waiting({ error, text = "Loading…" }: { error?: string; text?: string }): VNode {
  return error ? <Problem text={error} /> : <p class="placeholder">{text}</p>;
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <section class="card empty">
      <h2>{title}</h2>
      {children}
    </section>
  );
}
