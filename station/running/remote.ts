import { unlessAborted } from "../../src/base/unless-aborted.js";
import type { Operator } from "../../src/run/operator.js";
import { Aborted, type Steering } from "../../src/run/steering.js";
import type { Request } from "../ownership/lock.js";

/** Lets other processes steer a run and answer its prompts. The first answer counts, wherever it comes from. */
export function remoteControl(
  steering: Steering,
  operator: Operator,
): Pick<Operator, "ask"> & { onRequest(request: Request): void } {
  let answer: ((request: Extract<Request, { type: "answer" }>) => void) | undefined;
  return {
    onRequest(request) {
      if (request.type === "answer") answer?.(request);
      else if (request.type === "pause") steering.pause();
      else if (request.type === "continue") steering.continue();
      else if (request.type === "abort") steering.stop(new Aborted("Aborted on request."));
      else if (request.type === "off") steering.stop(new Aborted("Stopped because the outputs were switched off."));
    },
    async ask(prompt, stopped) {
      const answered = new AbortController();
      const fromAfar = new Promise<number | undefined>((resolve) => {
        answer = ({ prompt: id, value }) => {
          if (id === prompt.id && (prompt.unit === null || Number.isFinite(value))) resolve(value);
        };
      });
      try {
        return await unlessAborted(Promise.race([fromAfar, operator.ask(prompt, answered.signal)]), stopped);
      } finally {
        answered.abort();
      }
    },
  };
}
