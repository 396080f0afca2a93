import type { Bias } from "../../../src/base/bias.js";
import type { HoldRequest } from "../../../src/run/control.js";
import type { HeldView } from "../../server/bench-router.js";
import { get, post } from "./api.js";
import { signal } from "./signal.js";

/** The hold that this page has started. It lasts while the page is open, whichever view is shown. */
export const held = signal<HeldView | null>(null);

let watching = false;
let sending: Promise<unknown> = Promise.resolve();
let newest: Bias | undefined;

export function isHolding(view: HeldView | null): view is HeldView {
  return view !== null && view.phase !== "ended";
}

export async function startHold(request: HoldRequest): Promise<void> {
  await post("/bench/hold", request);
  void watch();
}

/** Moves go one at a time, so that they arrive in order. One that a newer move has overtaken is dropped. */
export function moveHold(bias: Bias): Promise<unknown> {
  newest = bias;
  const sent = sending.then(() => newest === bias && post("/bench/hold", { bias }, { method: "PATCH" }));
  sending = sent.catch(() => {});
  return sent;
}

export function releaseHold(): Promise<unknown> {
  newest = undefined;
  return post("/bench/hold", {}, { method: "DELETE" });
}

/** Asks for each new trace. These requests also tell the server that the page is still open. */
async function watch(): Promise<void> {
  if (watching) return;
  watching = true;
  let after = "";
  for (let goesOn = true; goesOn; ) {
    try {
      held.set(await get<HeldView | null>(`/bench/hold${after}`));
      after = `?after=${held.get()?.sweeps}`;
      goesOn = isHolding(held.get());
    } catch {
      // The top bar reports the lost connection. If it lasts, the server ramps down by itself.
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
  watching = false;
}

addEventListener("pagehide", () => {
  if (watching) void fetch("/api/bench/hold", { method: "DELETE", keepalive: true });
});
