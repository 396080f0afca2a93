import { setTimeout as sleep } from "node:timers/promises";
import { type Request, Router } from "express";
import { z } from "zod";
import { type NetworkView, networkView } from "../../src/analysis/views/network-view.js";
import { errorFor } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { BenchControl, Held, HoldControl, ProcedureInfo } from "../../src/run/control.js";
import { MOST_PARAMETERS } from "../shared/request-sizes.js";
import { failureOf } from "./errors.js";
import { forPage } from "./for-page.js";
import { listOf, notes, parseInput, shortText, tags, wholeNumber } from "./input.js";

export interface Capabilities {
  /** Null where the server was started without a bench. */
  readonly procedures: readonly ProcedureInfo[] | null;
  readonly needsToken: boolean;
}

export interface HeldView extends Omit<Held, "trace"> {
  readonly trace: NetworkView | null;
}

export interface Resumable {
  /** Why the run cannot be resumed. */
  readonly problem: string | null;
}

const LONGEST_WAIT_MS = 1000;

const parameters = z.record(shortText, z.union([z.string(), z.number(), z.boolean()]).transform(String));
const seen = wholeNumber.optional();
const ofTab = z.strictObject({ tab: shortText.optional() });
const runRequest = z.strictObject({
  procedure: shortText,
  parameters: parameters.default({}),
  serial: shortText
    .trim()
    .transform((serial) => serial || undefined)
    .optional(),
  tags: tags.optional(),
  notes: notes.optional(),
  accept: z.array(shortText).max(100).optional(),
});
const jobRequest = runRequest.extend({ seen });
const scanRequest = jobRequest
  .pick({ parameters: true, accept: true, seen: true })
  .extend({ tag: tags.element, serial: shortText });
const resumeRequest = jobRequest.pick({ accept: true, seen: true }).extend({ resume: wholeNumber });
const resumeQuery = z.strictObject({ resume: wholeNumber, accept: listOf(shortText, 100).optional() });
const moveRequest = runRequest
  .pick({ serial: true, accept: true })
  .extend({ ...ofTab.shape, bias: z.record(shortText, z.number()) });
const holdRequest = moveRequest.extend({ parameters: parameters.optional() });
const heldQuery = ofTab.extend({ after: wholeNumber.optional() });
const keepRequest = ofTab.extend({ label: shortText.optional(), seen });
const answer = z.strictObject({ prompt: wholeNumber, value: z.number().optional() });

/** The routes that act on the bench. They wait for no worker and no database, so "Outputs off" always gets through. */
export function benchRouter(control: BenchControl | undefined, needsToken: boolean): Router {
  const router = Router();
  const on = (method: "get" | "post" | "patch" | "delete", path: string, act: (request: Request) => unknown): void => {
    router[method](path, async (request, response) => {
      const result = await act(request);
      response.json(result === undefined ? {} : result);
    });
  };
  on("get", "/capabilities", (): Capabilities => ({ procedures: control?.procedures ?? null, needsToken }));
  if (!control) {
    return router.use("/bench", () => {
      throw errorFor(finding("no-bench", {}));
    });
  }
  on("get", "/bench", () => control.status());
  on("post", "/bench/off", () => control.off());
  on("post", "/bench/estimate", async ({ body }) => forPage(await control.estimate(parseInput(runRequest, body))));
  on("post", "/bench/jobs", ({ body }) =>
    control.enqueue(parseInput(body?.resume === undefined ? jobRequest : resumeRequest, body)),
  );
  on("post", "/bench/lot", ({ body }) => control.scan(parseInput(scanRequest, body)));
  on("get", "/bench/resumable", ({ query }): Resumable => {
    const request = parseInput(resumeQuery, query);
    try {
      control.checkResume(request);
      return { problem: null };
    } catch (error) {
      return { problem: failureOf(error).error };
    }
  });
  on("delete", "/bench/jobs/:job", ({ params }) => control.dequeue(parseInput(wholeNumber, params.job)));
  on("post", "/bench/answer", ({ body }) => {
    const { prompt, value } = parseInput(answer, body);
    return control.answer(prompt, value);
  });
  for (const command of ["pause", "continue", "abort"] as const)
    on("post", `/bench/${command}`, () => control.command(command));
  on("post", "/bench/hold", ({ body }) => control.hold(parseInput(holdRequest, body)));
  // A slider's move must never switch the outputs on again, as it would if it arrived just after "Outputs off".
  on("patch", "/bench/hold", ({ body }) => control.hold({ ...parseInput(moveRequest, body), moveOnly: true }));
  on("get", "/bench/hold", ({ query }) => nextHeld(control, parseInput(heldQuery, query)));
  on("post", "/bench/hold/keep", ({ body }) => control.keep(parseInput(keepRequest, body ?? {})));
  on("delete", "/bench/hold", ({ query }) => control.release(parseInput(ofTab, query).tab));
  return router;
}

/**
 * Waits for the next trace. A page can then ask again at once, and needs no timer: browsers slow the timers of a hidden
 * tab so much that the hold would take the page for closed.
 */
async function nextHeld(control: HoldControl, { after, tab }: z.output<typeof heldQuery>): Promise<HeldView | null> {
  const deadline = performance.now() + LONGEST_WAIT_MS;
  let held = control.held(tab);
  while (held && held.sweeps === after && held.phase !== "ended" && performance.now() < deadline) {
    await sleep(20);
    held = control.held(tab);
  }
  return held && { ...held, trace: held.trace && networkView(held.trace, MOST_PARAMETERS) };
}
