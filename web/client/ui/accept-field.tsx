import type { VNode } from "preact";
import { type Finding, objects } from "../../../src/findings/finding.js";
import type { Binding } from "../state/location.js";
import { TextField } from "./text-field.js";

/** Shows only where one of `findings` stands in the way. */
export function AcceptField({ findings, ...binding }: Binding & { findings: readonly Finding[] }): VNode | null {
  const codes = new Set(findings.filter((found) => found.effect === "stops" && objects(found)).map(({ code }) => code));
  if (codes.size === 0) return null;
  const hint = `The traces are known to be wrong. To use them all the same, write ${[...codes].join(", ")} here.`;
  return <TextField label="Accept" hint={hint} {...binding} />;
}
