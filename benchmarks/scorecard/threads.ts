import { once } from "node:events";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { runCase, type Scored } from "./cases.js";

/** Runs cases on several threads, each of which takes the next that is free. The results keep the order of the names. */
export async function runCases(
  names: readonly string[],
  threads: number,
  onDone: (count: number) => void,
): Promise<Scored[]> {
  const scored: Scored[] = [];
  const next = new Int32Array(new SharedArrayBuffer(4));
  let done = 0;
  const workers = Array.from({ length: Math.min(threads, names.length) }, () =>
    new Worker(new URL(import.meta.url), { workerData: { names, next } }).on(
      "message",
      ([at, result]: [number, Scored]) => {
        scored[at] = result;
        onDone(++done);
      },
    ),
  );
  await Promise.all(workers.map((worker) => once(worker, "exit")));
  return scored;
}

if (parentPort) {
  const { names, next }: { names: string[]; next: Int32Array } = workerData;
  for (let at = Atomics.add(next, 0, 1); at < names.length; at = Atomics.add(next, 0, 1)) {
    parentPort.postMessage([at, await runCase(names[at])]);
  }
}
