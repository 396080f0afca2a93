import type { BenchStatus } from "../../../src/run/control.js";
import { get, post } from "./api.js";
import { signal } from "./signal.js";

const EVERY_MS = 250;
/** A state that no newer one has replaced for this long is out of date. */
const STALE_MS = 2500;

export interface BenchState extends BenchStatus {
  /** When it was asked for, by `performance.now()`. */
  readonly at: number;
  readonly stale: boolean;
}

/** The one state of the bench that every meter, banner and badge is drawn from. Once stale, it knows nothing. */
export const benchState = signal<BenchState | undefined>(undefined);

let expiry: ReturnType<typeof setTimeout> | undefined;

function expire(): void {
  const last = benchState.get();
  const unknown = { phase: "unknown", outputs: "unknown", meters: {}, voltages: null, checked: false } as const;
  if (last) benchState.set({ ...last, ...unknown, leftLive: null, at: performance.now(), stale: true });
}

function expireLater(): void {
  clearTimeout(expiry);
  expiry = setTimeout(expire, STALE_MS);
}

async function refresh(): Promise<void> {
  const at = performance.now();
  const status = await get<BenchStatus>("/bench").catch(() => undefined);
  const last = benchState.get();
  if (!status) return expire();
  if (last && !last.stale && last.at > at) return;
  benchState.set({ ...status, at, stale: false });
  expireLater();
}

/** Keeps the state up to date for as long as the page is open. */
export async function followBench(): Promise<never> {
  for (;;) {
    await refresh();
    await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
  }
}

/** Sends a request to the bench, and resolves once the state shows what it has done. */
export async function order(method: "POST" | "PATCH" | "DELETE", path: string, body?: object): Promise<void> {
  await post(`/bench${path}`, body, { method }).finally(refresh);
}

/** Queues a run, a resume or a board of a lot. The server adds nothing if that repeats a job which this page has not seen yet. */
export function enqueue(request: object, path: "/jobs" | "/lot" = "/jobs"): Promise<void> {
  return order("POST", path, { ...request, seen: benchState.get()?.jobs.at(-1)?.id ?? 0 });
}
