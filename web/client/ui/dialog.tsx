import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface DialogProps {
  readonly title: string;
  readonly children: ComponentChildren;
  onClose(): void;
}

/** Not modal, because "Outputs off" must stay within reach. Escape closes it, and the focus goes back. */
export function Dialog({ title, children, onClose }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current?.show();
    return () => opener?.focus();
  }, []);
  return (
    <dialog ref={dialog} class="card" aria-label={title} onKeyDown={(event) => event.key === "Escape" && onClose()}>
      <h2>{title}</h2>
      {children}
    </dialog>
  );
}
