import type { ComponentChildren } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { messageOf } from "../../../src/findings/errors.js";
import { Problem } from "../ui/notice.js";

/** A page that fails must not take "Outputs off" with it. */
export function Boundary({ children }: { children: ComponentChildren }): ComponentChildren {
  const [error] = useErrorBoundary((thrown) => console.error(thrown));
  return error ? <Problem text={`This page failed: ${messageOf(error)}`} /> : children;
}
