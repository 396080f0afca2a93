import type { VNode } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { SafeReport } from "../../../src/bench/bench.js";
import { messageOf } from "../../../src/findings/errors.js";
import { send } from "../state/api.js";
import { type BenchState, benchState } from "../state/bench.js";
import { Server } from "../state/server.js";
import { signal } from "../state/signal.js";
import { Button } from "../ui/button.js";

type Report = Pick<SafeReport, "safe" | "message">;

const BY_HAND = "To switch a bench off now, run: tunebench off --bench FILE";
const NO_BENCH = `This dashboard was started without --bench, so it controls nothing. ${BY_HAND}`;
const UNCONFIRMED = "The outputs were switched off, but their voltages are unknown now.";

/** What the last press of the button found, and when, by `performance.now()`. */
const lastReport = signal<(Report & { readonly at: number }) | undefined>(undefined);
const dismiss = (): void => lastReport.set(undefined);
const show = (report: Report): void => lastReport.set({ ...report, at: performance.now() });

/** Asks for no confirmation, and can be pressed at any time: it is no `Button`, which would rest after another's click. */
export function OutputsOff(): VNode {
  const { procedures, needsToken } = useContext(Server);
  const [presses, setPresses] = useState(0);
  const unavailable = procedures === null;
  const switchOff = async (): Promise<void> => {
    if (unavailable) return show({ safe: false, message: NO_BENCH });
    dismiss();
    setPresses((count) => count + 1);
    // Without cookies, a browser uses connections apart from those that slow requests may have filled.
    const init = { credentials: needsToken ? "same-origin" : "omit" } as const;
    const report = await send<Report>("POST", "/bench/off", {}, init).catch((error) => ({
      safe: false,
      message: `The outputs may still be on. ${messageOf(error)} ${BY_HAND}`,
    }));
    setPresses((count) => count - 1);
    show(report);
  };
  const why = unavailable ? NO_BENCH : undefined;
  return (
    <>
      <small role="status">
        {unavailable ? "View only: started without --bench" : presses > 0 && "Ramping to zero…"}
      </small>
      <button type="button" class="stop" aria-disabled={unavailable} title={why} onClick={switchOff}>
        Outputs off
      </button>
    </>
  );
}

/** The report of a switch-off, for as long as every later state of the bench bears it out. */
export function OffBanner(): VNode | null {
  const report = lastReport.use();
  const state = benchState.use();
  const since = report && state && state.at > report.at ? state : undefined;
  const isOver = report && since && isOvertaken(report, since);
  useEffect(() => void (isOver && dismiss()), [isOver]);
  if (!report || isOver) return null;
  const isUnconfirmed = report.safe && since?.outputs === "unknown";
  return (
    <p class={`row banner ${isUnconfirmed ? "warn" : report.safe ? "good" : "bad"}`} role="alert">
      {isUnconfirmed ? UNCONFIRMED : report.message}
      <Button class="quiet" text="Dismiss" onClick={dismiss} />
    </p>
  );
}

function isOvertaken({ safe }: Report, { phase, outputs, leftLive }: BenchState): boolean {
  if (!safe) return outputs === "zero" && !leftLive;
  return outputs === "on" || ["starting", "running", "waiting", "paused"].includes(phase);
}
