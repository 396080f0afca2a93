import type { ComponentChildren, VNode } from "preact";

/** A few figures, large enough to read from across the bench. */
export function Meters({
  readings,
}: {
  readings: readonly (readonly [name: string, value: ComponentChildren])[];
}): VNode {
  return (
    <dl class="row meters">
      {readings.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
