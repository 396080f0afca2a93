import type { VNode } from "preact";
import { useId } from "preact/hooks";

interface TextFieldProps {
  readonly label: string;
  readonly value: string;
  readonly type?: "search" | "date";
  readonly placeholder?: string;
  readonly hint?: string;
  readonly required?: boolean;
  readonly class?: string;
  onInput(value: string): void;
}

export function TextField({ label, hint, type, class: kind = "", onInput, ...input }: TextFieldProps): VNode {
  const id = useId();
  return (
    <div class={`field ${kind}`}>
      <label for={id}>{label}</label>
      <input
        {...input}
        id={id}
        type={(type ?? "text") as "text"}
        autocomplete="off"
        spellcheck={false}
        aria-describedby={hint ? `${id}-hint` : undefined}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}
