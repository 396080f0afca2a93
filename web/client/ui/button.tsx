import type { ButtonHTMLAttributes, VNode } from "preact";
import { resting, useAction } from "../state/action.js";
import { Problem } from "./notice.js";

interface ButtonProps extends ButtonHTMLAttributes<HTMLButtonElement> {
  readonly text: string;
  /** Its name for screen readers, where the text alone does not say what it acts on. */
  readonly label?: string;
  /** While its work is under way: a text to show instead. It cannot be pressed then. */
  readonly busy?: string | false;
  onClick?(): void;
}

export function Button({ text, label, busy, disabled, onClick, ...button }: ButtonProps): VNode {
  const rests = resting.use();
  // A key press has a `detail` of 0, and goes to the button that has the focus, wherever the pointer is.
  const press = (event: MouseEvent): void => (resting.get() && event.detail > 0 ? event.preventDefault() : onClick?.());
  return (
    <button
      type="button"
      aria-label={label}
      aria-disabled={rests || undefined}
      disabled={disabled || Boolean(busy)}
      onClick={press}
      {...button}
    >
      {busy || text}
    </button>
  );
}

interface ActionProps extends ButtonProps {
  /** Puts the reason for a failure before the button, which then keeps its place in a row at the right. */
  readonly problemFirst?: boolean;
  onClick(): Promise<unknown>;
}

/** A button that is disabled while its work is under way, and shows why that failed. */
export function ActionButton({ onClick, disabled, problemFirst, ...button }: ActionProps): VNode {
  const action = useAction();
  return (
    <>
      {problemFirst && <Problem text={action.error} />}
      <Button {...button} disabled={disabled || action.busy} onClick={() => action.run(onClick)} />
      {!problemFirst && <Problem text={action.error} />}
    </>
  );
}
