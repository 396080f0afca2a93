import { setTimeout as sleep } from "node:timers/promises";
import type { BenchFile } from "../../drivers/bench-file.js";
import { CodedError, errorFor } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { leftLive } from "./left-live.js";
import { askHolders, type Holder, type Request } from "./lock.js";

const POLL_MS = 25;
/** Far longer than any ramp down, even one that waits for instruments that do not answer. */
const PATIENCE_MS = 120_000;

/**
 * Sends a request to the run that holds a bench, and returns that holder once the request has taken effect: a pause
 * when the voltages are at zero, and an abort when the run has ended. Throws if there is no run, or if it ends
 * without making the bench safe.
 */
export async function steer(file: BenchFile, request: Request): Promise<Holder> {
  const ask = async (asked: Request): Promise<Holder | undefined> => {
    const holders = await askHolders(file.biasAddresses, asked);
    return holders.find(({ db, silent }) => db !== null || silent);
  };
  const failure = ({ name }: Holder): Error =>
    errorFor(finding("run-unresponsive", { request: request.type, holder: name }));

  const first = await ask(request);
  if (!first) throw errorFor(finding("no-run", { leftLive: (await leftLive(file))?.message ?? null }));
  if (first.silent) throw failure(first);
  const deadline = Date.now() + PATIENCE_MS;
  for (let now: Holder | undefined = first; now && now.pid === first.pid; now = await ask({ type: "status" })) {
    if (hasTakenEffect(request, now)) return now;
    if (Date.now() > deadline) throw failure(now);
    await sleep(POLL_MS);
  }
  const last = await ask({ type: "status" });
  if (last?.silent) throw failure(last);
  const live = await leftLive(file);
  if (live) throw new CodedError(live);
  return { ...first, progress: first.progress && { ...first.progress, phase: "stopping" } };
}

function hasTakenEffect(request: Request, { progress }: Holder): boolean {
  if (request.type === "pause") return progress?.phase === "paused" || waitsForBoard(progress);
  return request.type === "answer" || (request.type === "continue" && progress?.phase !== "paused");
}

/** The outputs are off while the board is changed, and a pause then holds the run from its start. */
function waitsForBoard(progress: Holder["progress"]): boolean {
  return progress?.phase === "starting" && progress.prompt !== null;
}
