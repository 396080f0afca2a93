import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { type Binding, useBinding } from "../state/location.js";

export type Option = string | readonly [value: string, text: string];

interface SelectProps extends Binding {
  readonly label: string;
  readonly options: readonly Option[];
  /** The text of a first option, whose value is empty. */
  readonly none?: string;
  readonly hint?: string;
  /** Leaves the label to screen readers, where the options speak for themselves. */
  readonly bare?: boolean;
}

export function Select({ label, options, none, hint, bare, ...binding }: SelectProps): VNode {
  const id = useId();
  const { value, onChange } = useBinding(binding);
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  if (none) pairs.unshift(["", none]);
  // An address may name a value that no longer occurs; it still has to show as what is in force.
  if (!pairs.some(([key]) => key === value)) pairs.push([value, value]);
  return (
    <div class="field">
      <label for={id} class={bare ? "unseen" : undefined}>
        {label}
      </label>
      <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {pairs.map(([key, text]) => (
          <option key={key} value={key}>
            {text}
          </option>
        ))}
      </select>
      {hint && <small>{hint}</small>}
    </div>
  );
}
