import type { VNode } from "preact";
import { useId } from "preact/hooks";

export type Option = string | readonly [value: string, text: string];

interface SelectProps {
  readonly label: string;
  readonly value: string;
  readonly options: readonly Option[];
  /** Leaves the label to screen readers, where the options speak for themselves. */
  readonly bare?: boolean;
  onChange(value: string): void;
}

export function Select({ label, value, options, bare, onChange }: SelectProps): VNode {
  const id = useId();
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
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
    </div>
  );
}
