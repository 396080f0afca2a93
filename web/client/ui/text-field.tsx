import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { type Binding, useBinding } from "../state/location.js";

interface TextFieldProps extends Binding {
  readonly label: string;
  readonly type?: "search" | "date";
  readonly placeholder?: string;
  readonly hint?: string;
  readonly required?: boolean;
}

export function TextField({ label, hint, type, placeholder, required, ...binding }: TextFieldProps): VNode {
  const id = useId();
  const { value, onChange } = useBinding(binding);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        value={value}
        placeholder={placeholder}
        required={required}
        id={id}
        type={(type ?? "text") as "text"}
        autocomplete="off"
        spellcheck={false}
        aria-describedby={hint ? `${id}-hint` : undefined}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}
