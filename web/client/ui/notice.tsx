import type { ComponentChildren, VNode } from "preact";

/** Shows nothing where there is no problem. */
export function Problem({ text }: { text: string | null | undefined }): VNode | null {
  return text ? (
    <p class="notice bad" role="alert">
      {text}
    </p>
  ) : null;
}

export function Warnings({ texts }: { texts: readonly string[] }): VNode {
  return (
    <>
      {texts.map((text) => (
        <p class="notice warn" key={text}>
          {text}
        </p>
      ))}
    </>
  );
}

/** Stands in for data that has not come: why, or that it is on its way. */
export function Waiting({ error, text = "Loading…" }: { error: string | undefined; text?: string }): VNode {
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
