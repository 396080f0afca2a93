import type { VNode } from "preact";
import type { Bias } from "../../../src/base/bias.js";
import type { Band } from "../../../src/rf/bands.js";
import { startHold } from "../state/hold.js";
import { navigate, withQuery } from "../state/location.js";
import { ActionButton } from "../ui/button.js";

interface HoldButtonProps {
  readonly bias: Bias;
  readonly label: string;
  readonly band?: Band;
  /** Of the board that the state is meant for. */
  readonly serial?: string | null;
}

/** Sets a state on the bench, and opens its live trace with the marker in `band`. */
export function HoldButton({ bias, label, band, serial }: HoldButtonProps): VNode {
  const hold = async (): Promise<void> => {
    await startHold({ bias, serial: serial ?? undefined });
    const range = band?.ranges[0];
    navigate(withQuery("/bench", { tab: "hold", serial, hz: range && (range.startHz + range.stopHz) / 2 }));
  };
  return <ActionButton class="link" text="Hold" label={`Hold ${label}`} onClick={hold} />;
}
