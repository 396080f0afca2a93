import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Unit } from "../../../src/base/units.js";
import { messageOf } from "../../../src/findings/errors.js";
import { brief } from "./format.js";
import { Problem } from "./notice.js";
import { typedNumber } from "./typed.js";

interface NumberInputProps {
  readonly label: string;
  readonly value: number;
  /** How the value is written, if not as a bare number. */
  readonly text?: string;
  /** The unit that may be typed after it. */
  readonly unit?: Unit;
  /** Throws to refuse the value. */
  onChange(value: number, typed: string): void;
}

/** A number that takes effect on Enter or when the field is left. One that is refused is put back, with the reason. */
export function NumberInput({ label, value, text = brief(value, 6), unit = "", onChange }: NumberInputProps): VNode {
  const field = useRef<HTMLInputElement>(null);
  const [problem, setProblem] = useState("");
  // The field is not bound to `text`, so that a live page's updates do not undo what is being typed.
  useLayoutEffect(() => {
    if (field.current) field.current.value = text;
    setProblem("");
  }, [text]);
  const change = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const typed = input.value;
    input.value = text;
    try {
      if (typed.trim()) onChange(typedNumber(typed, unit), typed);
    } catch (error) {
      setProblem(messageOf(error));
    }
  };
  const dismiss = (): void => setProblem("");
  return (
    <span class="typed" onPointerDown={dismiss}>
      <input type="text" class="number" aria-label={label} ref={field} onChange={change} onInput={dismiss} />
      <Problem text={problem} />
    </span>
  );
}
