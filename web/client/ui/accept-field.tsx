import type { VNode } from "preact";
import { doubtsOfTraces, type Finding } from "../../../src/findings/finding.js";
import { TextField } from "./text-field.js";

/** Its text stands in the page's address, under `accept`. Given `findings`, it shows only if one of them is in the way. */
export function AcceptField({ findings }: { findings?: readonly Finding[] }): VNode | null {
  const codes = new Set(doubtsOfTraces(findings ?? []).flatMap(({ code, effect }) => (effect === "stops" ? code : [])));
  if (findings && codes.size === 0) return null;
  const hint =
    findings && `The traces are known to be wrong. To use them all the same, write ${[...codes].join(", ")} here.`;
  return <TextField label="Accept" placeholder="codes of findings" hint={hint} param="accept" />;
}
