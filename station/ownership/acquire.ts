import { setTimeout as sleep } from "node:timers/promises";
import { errorFor } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { askHolders, type Holder, type Lock, type Request, silentHolder, tryLock } from "./lock.js";

const POLL_MS = 20;
/** Far longer than any ramp, even one that waits on instruments that do not answer. */
const PATIENCE_MS = 120_000;
/** How long to wait for a holder that gives no answer, and in a switch-off for one that sets no voltage. */
const SHORT_PATIENCE_MS = 2000;

export interface Acquiring {
  /** Tells every holder to stop and let go, instead of giving way to it. */
  readonly preEmpt?: boolean;
  /** Called once for each holder that is waited for. */
  readonly onWait?: (holder: Holder) => void;
}

/** Takes a bench's lock, waiting for holders that are about to release it. Any other holder is returned instead. */
export async function acquire(
  addresses: readonly string[],
  onRequest: (request: Request) => Holder,
  { preEmpt = false, onWait }: Acquiring = {},
): Promise<{ lock: Lock } | { holder: Holder }> {
  const announced = new Set<string>();
  const start = Date.now();
  for (let answeredAt = start; ; await sleep(POLL_MS)) {
    const lock = await tryLock(addresses, onRequest);
    if (lock) return { lock };
    const holders = await (preEmpt
      ? askHolders(addresses, { type: "off" }, SHORT_PATIENCE_MS)
      : askHolders(addresses, { type: "status" }));
    if (holders.length > 0) answeredAt = Date.now();
    if (Date.now() - answeredAt > SHORT_PATIENCE_MS) return { holder: silentHolder("a process that does not answer") };
    for (const holder of holders) {
      const patienceMs = preEmpt && holder.readOnly ? SHORT_PATIENCE_MS : PATIENCE_MS;
      if (holder.silent || (!holder.brief && !preEmpt) || Date.now() - start > patienceMs) return { holder };
      if (!announced.has(holder.name)) onWait?.(holder);
      announced.add(holder.name);
    }
  }
}

export function inUse({ name }: Holder): Error {
  return errorFor(finding("bench-in-use", { holder: name }));
}

/** Locks a bench for a short task that moves no voltage. Throws while a run is using it. */
export async function withBench<T>(addresses: readonly string[], name: string, work: () => Promise<T>): Promise<T> {
  const taken = await acquire(addresses, () => briefHolder(name));
  if ("holder" in taken) throw inUse(taken.holder);
  try {
    return await work();
  } finally {
    await taken.lock.release();
  }
}

export function briefHolder(name: string): Holder {
  return { name: `${name} (process ${process.pid})`, brief: true, readOnly: true, db: null, progress: null };
}
