import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { parseQuantity, type Unit } from "../../../src/base/units.js";
import type { Prompt } from "../../../src/run/control.js";
import { OutputsBadge } from "../bench/badges.js";
import { useAction } from "../state/action.js";
import { type BenchState, order } from "../state/bench.js";
import { Button } from "../ui/button.js";
import { Problem } from "../ui/notice.js";

/** A procedure's question to the operator, on whichever page is open. */
export function PromptBanner({ prompt: { id, message, unit }, bench }: { prompt: Prompt; bench: BenchState }): VNode {
  const [text, setText] = useState("");
  const action = useAction();
  const answer = action.submit(async () => {
    const value = unit === null ? undefined : parseQuantity(text, (/^[a-zΩ]*$/i.test(unit) ? unit : "") as Unit);
    if (unit !== null && value === undefined) throw new Error(`"${text}" is not a number${unit && ` in ${unit}`}.`);
    await order("POST", "/answer", { prompt: id, value });
  });
  return (
    <form class="row banner warn" onSubmit={answer}>
      <span role="alert">{message}</span>
      <OutputsBadge bench={bench} />
      {unit !== null && (
        <label class="choice">
          <input
            type="text"
            aria-label="Your reading"
            value={text}
            onInput={(event) => setText(event.currentTarget.value)}
          />
          {unit}
        </label>
      )}
      <Button type="submit" class="primary" text="Continue" disabled={action.busy || bench.stale} />
      <Problem text={action.error} />
    </form>
  );
}
