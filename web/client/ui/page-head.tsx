import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";

interface PageHeadProps {
  readonly title: string;
  /** Follows the title on its line. */
  readonly about?: ComponentChildren;
  /** Buttons, at the right. */
  readonly children?: ComponentChildren;
}

export function PageHead({ title, about, children }: PageHeadProps): VNode {
  useEffect(() => {
    document.title = `${title} · tunebench`;
  }, [title]);
  return (
    <div class="page-head">
      <h1>{title}</h1>
      <div class="row about">{about}</div>
      <div class="tools">{children}</div>
    </div>
  );
}
