import { attempts } from "../src/bench/attempts.js";
import type { Bench } from "../src/bench/bench.js";
import { SafeBias } from "../src/bench/bias-control.js";
import { scalesOf } from "../src/bench/channel.js";
import { isTransient } from "../src/findings/errors.js";
import type { InstrumentInfo } from "../src/records/setup.js";
import type { BenchFile } from "./bench-file.js";
import { Rack } from "./bias/rack.js";
import { hasPartInBias } from "./bias/wiring.js";
import { connectVna, type OpenOptions } from "./connect.js";
import { isRead } from "./surroundings/wiring.js";
import { traceLine } from "./transport/trace.js";
import { WireLog } from "./transport/wire-log.js";

/** How much of each instrument's traffic a failed run can put in its log. */
const KEPT = { transfers: 30, bytes: 200 };

/** Connects to every instrument and moves no voltage. Where one fails, all are closed again. */
export async function openBench(file: BenchFile, { trace }: OpenOptions = {}): Promise<Bench> {
  const log = new WireLog(trace, KEPT);
  const options = { trace: log.trace };
  const rack = new Rack(file, options);
  const [vna, others] = await Promise.allSettled([
    persistently(() => connectVna(file, options)),
    persistently(() => identify(file, rack)),
  ]);
  const close = async (): Promise<void> => {
    await Promise.all([vna.status === "fulfilled" && vna.value.close(), rack.close()]);
  };
  if (vna.status === "rejected" || others.status === "rejected") {
    await close();
    throw [vna, others].find((result) => result.status === "rejected")?.reason;
  }
  const { name, resource, identity } = vna.value;
  return {
    description: file,
    instruments: [{ name, resource, identity }, ...others.value],
    scales: scalesOf(rack),
    vna: vna.value,
    bias: new SafeBias(file.board, rack),
    surroundings: rack.surroundings,
    lastExchanges: (instrument) => log.transfersOf(instrument).map((transfer) => traceLine(instrument, ...transfer)),
    close,
  };
}

/** All but the analyser. Instruments are connected as they are needed, so one that is out of reach fails nothing here. */
export async function openBias(
  file: BenchFile,
  options: OpenOptions = {},
): Promise<Pick<Bench, "bias" | "surroundings" | "close">> {
  const rack = new Rack(file, options);
  return { bias: new SafeBias(file.board, rack), surroundings: rack.surroundings, close: () => rack.close() };
}

async function identify(file: BenchFile, rack: Rack): Promise<InstrumentInfo[]> {
  rack.retry();
  const supplies = await Promise.all([...rack.supplies.keys()].map((name) => rack.probeSupply(name)));
  const modules = [...rack.modules.values()];
  // A chamber may well be switched off for a run that does not use it.
  const needed = modules.filter(({ name }) => hasPartInBias(file.wiring, name) || isRead(file.around, name));
  await Promise.all(needed.map(async (module) => ((await module.power()).on ? module.probe() : module.checkAddress())));
  return [
    ...supplies.map(({ name, resource, identity }) => ({ name, resource, identity })),
    ...modules.map(({ name, entry, driver }) => ({ name, resource: entry.resource, identity: driver.identity })),
  ];
}

/** Repeats `open` after a transient fault, which should not keep a run from starting. */
async function persistently<T>(open: () => Promise<T>): Promise<T> {
  for (const another = attempts(2); ; ) {
    try {
      return await open();
    } catch (error) {
      if (!(isTransient(error) && another())) throw error;
    }
  }
}
