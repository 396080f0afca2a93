import type { VNode } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { SafeReport as Report } from "../../../src/bench/bench.js";
import { messageOf } from "../../../src/findings/errors.js";
import { send } from "../state/api.js";
import { Server } from "../state/server.js";
import { Button } from "../ui/button.js";

export type SafeReport = Pick<Report, "safe" | "message">;

const BY_HAND = "To switch a bench off now, run: tunebench off --bench FILE";
const NO_BENCH = `This dashboard was started without --bench, so it controls nothing. ${BY_HAND}`;

/** Asks for no confirmation, and can be pressed again while it works. */
export function OutputsOff({ onReport }: { onReport(report: SafeReport | undefined): void }): VNode {
  const { procedures, needsToken, bench } = useContext(Server);
  const [busy, setBusy] = useState(false);
  const [safe, setSafe] = useState(false);
  const unavailable = procedures === null;
  const why = unavailable ? NO_BENCH : undefined;
  const runStarted = bench?.owner?.progress?.phase === "running";
  // "All outputs are off" must not stay on show once another run has raised them.
  useEffect(() => {
    if (runStarted && safe) onReport(undefined);
  }, [runStarted]);
  const switchOff = async (): Promise<void> => {
    if (unavailable) return onReport({ safe: false, message: NO_BENCH });
    onReport(undefined);
    setBusy(true);
    // Without cookies, a browser uses connections apart from those that slow requests may have filled.
    const init = { credentials: needsToken ? "same-origin" : "omit" } as const;
    const report = await send<SafeReport>("POST", "/bench/off", {}, init).catch((error) => ({
      safe: false,
      message: `The outputs may still be on. ${messageOf(error)} ${BY_HAND}`,
    }));
    setBusy(false);
    setSafe(report.safe);
    onReport(report);
  };
  return (
    <>
      <small role="status">{unavailable ? "View only: started without --bench" : busy && "Ramping to zero…"}</small>
      <Button class="stop" text="Outputs off" aria-disabled={unavailable} title={why} onClick={switchOff} />
    </>
  );
}
