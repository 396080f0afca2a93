import { setTimeout as sleep } from "node:timers/promises";
import { Router } from "express";
import { z } from "zod";
import { type NetworkView, networkView } from "../../src/analysis/views/network-view.js";
import { errorFor } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { BenchControl, Held, HoldControl, ProcedureInfo } from "../../src/run/control.js";
import { MOST_PARAMETERS } from "../shared/request-sizes.js";
import { forPage } from "./for-page.js";
import { notes, parseInput, shortText, tags, wholeNumber } from "./input.js";

export interface Capabilities {
  /** Null where the server was started without a bench. */
  readonly procedures: readonly ProcedureInfo[] | null;
  readonly needsToken: boolean;
}

export interface HeldView extends Omit<Held, "trace"> {
  readonly trace: NetworkView | null;
}

const LONGEST_WAIT_MS = 1000;

const runRequest = z.strictObject({
  procedure: shortText,
  parameters: z.record(shortText, z.union([z.string(), z.number(), z.boolean()]).transform(String)).default({}),
  serial: shortText.optional(),
  tags: tags.optional(),
  notes: notes.optional(),
  accept: z.array(shortText).max(100).optional(),
});
const resumeRequest = runRequest.pick({ accept: true }).extend({ resume: wholeNumber });
const holdRequest = runRequest
  .pick({ parameters: true, serial: true, accept: true })
  .extend({ bias: z.record(shortText, z.number()) });
const heldQuery = z.strictObject({ after: wholeNumber.optional() });
const keepRequest = z.strictObject({ label: shortText.optional() });
const answer = z.strictObject({ prompt: wholeNumber, value: z.number().optional() });

/** The routes that act on the bench. They wait for no worker and no database, so "Outputs off" always gets through. */
export function benchRouter(control: BenchControl | undefined, needsToken: boolean): Router {
  const router = Router();
  router.get("/capabilities", (_request, response) => {
    response.json({ procedures: control?.procedures ?? null, needsToken } satisfies Capabilities);
  });
  if (!control) {
    return router.use("/bench", () => {
      throw errorFor(finding("no-bench", {}));
    });
  }
  router.get("/bench", async (_request, response) => response.json(await control.status()));
  router.post("/bench/off", async (_request, response) => response.json(await control.off()));
  router.post("/bench/estimate", async ({ body }, response) => {
    response.json(forPage(await control.estimate(parseInput(runRequest, body))));
  });
  router.post("/bench/jobs", ({ body }, response) => {
    response.json(control.enqueue(parseInput(body?.resume === undefined ? runRequest : resumeRequest, body)));
  });
  router.delete("/bench/jobs/:job", ({ params }, response) => {
    control.dequeue(parseInput(wholeNumber, params.job));
    response.json({});
  });
  router.post("/bench/answer", async ({ body }, response) => {
    const { prompt, value } = parseInput(answer, body);
    await control.answer(prompt, value);
    response.json({});
  });
  for (const command of ["pause", "continue", "abort"] as const) {
    router.post(`/bench/${command}`, async (_request, response) => {
      await control.command(command);
      response.json({});
    });
  }
  return router.use("/bench/hold", holdRouter(control));
}

function holdRouter(control: HoldControl): Router {
  const router = Router();
  router.post("/", async ({ body }, response) => {
    await control.hold(parseInput(holdRequest, body));
    response.json({});
  });
  // A slider's move must never switch the outputs on again, as it would if it arrived just after "Outputs off".
  router.patch("/", async ({ body }, response) => {
    await control.hold({ ...parseInput(holdRequest.pick({ bias: true }), body), moveOnly: true });
    response.json({});
  });
  // The answer waits for the next trace. A page can then ask again at once, and needs no timer: browsers slow the
  // timers of a hidden tab so much that the hold would take the page for closed.
  router.get("/", async ({ query }, response) => {
    const { after } = parseInput(heldQuery, query);
    const deadline = performance.now() + LONGEST_WAIT_MS;
    let held = control.held();
    while (held && held.sweeps === after && held.phase !== "ended" && performance.now() < deadline) {
      await sleep(20);
      held = control.held();
    }
    const view = held && { ...held, trace: held.trace && networkView(held.trace, MOST_PARAMETERS) };
    response.json(view satisfies HeldView | null);
  });
  router.post("/keep", async ({ body }, response) => {
    response.json(await control.keep(parseInput(keepRequest, body ?? {}).label));
  });
  router.delete("/", async (_request, response) => {
    await control.release();
    response.json({});
  });
  return router;
}
