import { onTestFinished } from "vitest";
import { serve } from "../../sim/transport/serve.js";

/** Serves a simulated instrument, with its replies split at random bytes, for the current test. */
export async function served(device, options = {}, onFinished = onTestFinished) {
  const server = await serve(device, { splitSeed: 1, ...options });
  onFinished(() => server.close());
  return server;
}
