import { setTimeout as sleep } from "node:timers/promises";
import { askHolders, type Holder, type Lock, type Request, tryLock } from "./lock.js";

const POLL_MS = 20;
/** Far longer than any ramp, even one that waits on instruments that do not answer. */
const PATIENCE_MS = 120_000;

export interface Acquiring {
  /** Tells every holder to stop and let go, instead of giving way to it. */
  readonly preEmpt?: boolean;
  /** Called once for each holder that is waited for. */
  readonly onWait?: (holder: Holder) => void;
}

/** Takes a bench's lock, waiting for holders that are about to let go. Else gives the holder that stands in the way. */
export async function acquire(
  addresses: readonly string[],
  onRequest: (request: Request) => Holder,
  { preEmpt = false, onWait }: Acquiring = {},
): Promise<{ lock: Lock } | { holder: Holder }> {
  const announced = new Set<string>();
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(POLL_MS)) {
    const lock = await tryLock(addresses, onRequest);
    if (lock) return { lock };
    for (const holder of await askHolders(addresses, { type: preEmpt ? "off" : "status" })) {
      if (holder.silent || (!holder.brief && !preEmpt) || Date.now() > deadline) return { holder };
      if (!announced.has(holder.name)) onWait?.(holder);
      announced.add(holder.name);
    }
  }
}

export function busyMessage({ name }: Holder): string {
  return `The bench is in use by ${name}. Wait for it to end, or stop it with "tunebench abort" or "tunebench off".`;
}

/** Holds a bench for a short job that moves no voltage. Refused while a run has it. */
export async function withBench<T>(addresses: readonly string[], name: string, work: () => Promise<T>): Promise<T> {
  const taken = await acquire(addresses, () => briefHolder(name));
  if ("holder" in taken) throw new Error(busyMessage(taken.holder));
  try {
    return await work();
  } finally {
    await taken.lock.release();
  }
}

export function briefHolder(name: string): Holder {
  return { name: `${name} (process ${process.pid})`, brief: true, db: null, progress: null };
}
