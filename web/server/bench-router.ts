import { Router } from "express";
import { z } from "zod";
import type { BenchControl, ProcedureInfo } from "../../src/run/control.js";
import { HttpError } from "./errors.js";
import { notes, parseInput, shortText, tags, wholeNumber } from "./input.js";

export interface Capabilities {
  /** Null where the server was started without a bench. */
  readonly procedures: readonly ProcedureInfo[] | null;
  readonly needsToken: boolean;
}

const runRequest = z.strictObject({
  procedure: shortText,
  parameters: z.record(shortText, z.union([z.string(), z.number(), z.boolean()]).transform(String)).default({}),
  serial: shortText.optional(),
  tags: tags.optional(),
  notes: notes.optional(),
});
const resumeRequest = z.strictObject({ resume: wholeNumber });
const answer = z.strictObject({ prompt: wholeNumber, value: z.number().optional() });

/** The routes that act on the bench. They wait for no worker and no database, so "Outputs off" always gets through. */
export function benchRouter(control: BenchControl | undefined, needsToken: boolean): Router {
  const router = Router();
  router.get("/capabilities", (_request, response) => {
    response.json({ procedures: control?.procedures ?? null, needsToken } satisfies Capabilities);
  });
  if (!control) {
    return router.use("/bench", () => {
      throw new HttpError(409, "This dashboard controls no bench. Start it with: tunebench serve --bench FILE");
    });
  }
  router.get("/bench", async (_request, response) => response.json(await control.status()));
  router.post("/bench/off", async (_request, response) => response.json(await control.off()));
  router.post("/bench/estimate", async ({ body }, response) => {
    response.json(await control.estimate(parseInput(runRequest, body)));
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
  return router;
}
