import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { parseQuantity, type Unit } from "../../../src/base/units.js";
import { brief } from "./format.js";

interface NumberInputProps {
  readonly label: string;
  readonly value: number;
  /** How the value is written, if not as a bare number. */
  readonly text?: string;
  /** The unit that may be typed after it. */
  readonly unit?: Unit;
  onChange(value: number, typed: string): void;
}

/** A number that takes effect on Enter or when the field is left. What is no number is put back. */
export function NumberInput({ label, value, text = brief(value, 6), unit = "", onChange }: NumberInputProps): VNode {
  const field = useRef<HTMLInputElement>(null);
  // The field is not bound to `text`, so that a live page's updates do not undo what is being typed.
  useLayoutEffect(() => {
    if (field.current) field.current.value = text;
  }, [text]);
  const change = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const typed = input.value;
    const number = parseQuantity(typed, unit);
    input.value = text;
    if (number !== undefined) onChange(number, typed);
  };
  return <input type="text" class="number" aria-label={label} ref={field} onChange={change} />;
}
