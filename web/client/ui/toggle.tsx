import type { VNode } from "preact";
import { setQuery, useQuery } from "../state/location.js";

/** A tick box that is on while the page's address has `param`. */
export function Toggle({ label, param }: { label: string; param: string }): VNode {
  const on = useQuery().has(param);
  return (
    <label class="choice">
      <input type="checkbox" checked={on} onChange={() => setQuery({ [param]: on ? null : "true" })} />
      {label}
    </label>
  );
}
