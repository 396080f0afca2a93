import { InputError, messageOf } from "../../src/errors.js";
import type { Estimate } from "../../src/run/control.js";
import type { Operator } from "../../src/run/job.js";
import { estimate, execute } from "./execute.js";
import type { Order } from "./order.js";

// One of the dashboard's runs or dry runs, in a process of its own, so that no fit can stall the server.

export interface JobMessage {
  readonly order: Order;
  readonly dry: boolean;
}

export interface JobReport {
  readonly run?: number | null;
  readonly error?: string | null;
  readonly estimate?: Estimate;
}

function readFile(path: string): never {
  throw new InputError(`A run started from the dashboard cannot read files, and this one asks for ${path}.`);
}

function report(message: JobReport): Promise<void> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, () => resolve()) : resolve()));
}

async function work({ order, dry }: JobMessage): Promise<JobReport> {
  if (dry) return { estimate: await estimate(order, readFile) };
  let known: number | null = null;
  const operator: Operator = {
    readFile,
    event() {}, // the pages read them from the run
    ask: () => new Promise(() => {}), // answers come through the bench's lock
    progress({ run }) {
      if (run !== known) void report({ run });
      known = run;
    },
  };
  const { run, error, safety } = await execute(order, operator);
  return { run, error: error === null ? null : `${messageOf(error)} ${safety?.message ?? "Nothing was changed."}` };
}

process.once("message", async (message: JobMessage) => {
  await report(await work(message).catch((error) => ({ error: messageOf(error) })));
  process.exit();
});
