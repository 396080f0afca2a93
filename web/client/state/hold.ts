import type { Held, HoldRequest } from "../../../src/run/control.js";
import type { HeldView } from "../../server/bench-router.js";
import { get, post } from "./api.js";
import { benchState, order } from "./bench.js";
import { withQuery } from "./location.js";
import { signal } from "./signal.js";

/** Tells this tab from the others, and from itself after a reload. */
export const tab = Math.random().toString(36).slice(2);

/** The newest trace of the hold that this tab has started. The hold lasts while the tab is open, whichever view is shown. */
export const ownTrace = signal<HeldView | null>(null);

const OWN_HOLD = withQuery("/hold", { tab });

let watching = false;
let wanted = false;
let sending: Promise<unknown> = Promise.resolve();
let newest: HoldRequest["bias"] | undefined;

/** True for a hold of this tab that has not ended. */
export function isOwn(hold: Pick<Held, "tab" | "phase"> | null | undefined): boolean {
  return hold?.tab === tab && hold.phase !== "ended";
}

export async function startHold(request: HoldRequest): Promise<void> {
  await order("POST", "/hold", { ...request, tab });
  void watch();
}

/** Moves go one at a time, so that they arrive in order. One that a newer move has overtaken is dropped. */
export function moveHold(bias: HoldRequest["bias"]): Promise<unknown> {
  newest = bias;
  const sent = sending.then(() => newest === bias && post("/bench/hold", { bias, tab }, { method: "PATCH" }));
  sending = sent.catch(() => {});
  return sent;
}

/** Stores a state with the serial and the accepted codes that are given now, even if the hold began with others. */
export async function keepState(request: Omit<HoldRequest, "parameters">, label: string): Promise<void> {
  await sending;
  await order("PATCH", "/hold", { ...request, tab });
  void watch();
  await order("POST", "/hold/keep", { label, tab, seen: benchState.get()?.hold?.kept });
}

export function releaseHold(): Promise<void> {
  newest = undefined;
  return order("DELETE", OWN_HOLD);
}

/** Asks for each new trace. These requests also tell the server that the tab is still open. */
async function watch(): Promise<void> {
  wanted = true;
  if (watching) return;
  watching = true;
  for (let after: number | undefined; wanted; ) {
    wanted = false;
    try {
      const view = await get<HeldView | null>(withQuery("/bench/hold", { tab, after }));
      if (view?.tab === tab) ownTrace.set(view);
      after = view?.sweeps;
      wanted ||= isOwn(view);
    } catch {
      // The top bar reports the lost connection. If it lasts, the server ramps down by itself.
      await new Promise((resolve) => setTimeout(resolve, 1000));
      wanted = true;
    }
  }
  watching = false;
}

addEventListener("pagehide", () => {
  if (watching) void fetch(`/api/bench${OWN_HOLD}`, { method: "DELETE", keepalive: true });
});
