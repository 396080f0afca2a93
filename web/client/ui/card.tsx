import type { ComponentChildren, VNode } from "preact";

interface CardProps {
  readonly title: string;
  /** Controls at the right of the title. */
  readonly tools?: ComponentChildren;
  readonly class?: string;
  readonly children: ComponentChildren;
}

export function Card({ title, tools, class: kind = "", children }: CardProps): VNode {
  return (
    <section class={`card ${kind}`} aria-label={title}>
      <header class="row">
        <h2>{title}</h2>
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </section>
  );
}

type Fact = readonly [name: string, value: ComponentChildren];

/** Names and values; a row without a value is left out. `large` ones can be read from across the bench. */
export function Facts({ rows, large }: { rows: readonly Fact[]; large?: boolean }): VNode {
  const given = rows.filter(([, value]) => value !== undefined && value !== null && value !== "" && value !== false);
  return (
    <dl class={large ? "row meters" : "facts"}>
      {given.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
