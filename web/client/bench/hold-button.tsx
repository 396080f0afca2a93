import type { VNode } from "preact";
import type { Bias } from "../../../src/base/bias.js";
import type { Band } from "../../../src/rf/bands.js";
import { useAction } from "../state/action.js";
import { startHold } from "../state/hold.js";
import { navigate, withQuery } from "../state/location.js";
import { Problem } from "../ui/notice.js";

/** Sets a state on the bench, and opens its live trace with the marker in `band`. */
export function HoldButton({ bias, label, band }: { bias: Bias; label: string; band?: Band }): VNode {
  const action = useAction();
  const hold = async (): Promise<void> => {
    await startHold({ bias });
    const range = band?.ranges[0];
    navigate(withQuery("/bench", { tab: "hold", hz: range && (range.startHz + range.stopHz) / 2 }));
  };
  return (
    <>
      <button
        type="button"
        class="link"
        aria-label={`Hold ${label}`}
        disabled={action.busy}
        onClick={() => action.run(hold)}
      >
        Hold
      </button>
      <Problem text={action.error} />
    </>
  );
}
