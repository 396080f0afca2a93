import { proveAnalyser } from "../../drivers/prove/analyser.js";
import { Steps } from "../../drivers/prove/steps.js";
import { proveSupply } from "../../drivers/prove/supply.js";
import { openSupply } from "../../drivers/supply/open.js";
import { openVna } from "../../drivers/vna/open.js";
import { served } from "./served.js";

/**
 * An instrument that answers as the wire log of a driver report says. It follows the log where it can, so that a driver
 * which has since gained, lost or moved a command still gets each recorded reply. To any other line it says nothing.
 */
export function recordedDevice(wire) {
  const exchanges = wire.flatMap(([direction, sent], at) =>
    direction === ">" ? { sent, reply: wire[at + 1]?.[0] === "<" ? wire[at + 1][1] : undefined } : [],
  );
  let [next, previous] = [0, undefined];
  function exchangeFor(input) {
    const fitting = [...exchanges.keys()].filter((at) => input.startsWith(exchanges[at].sent));
    const ahead = fitting.filter((at) => at >= next);
    const inTurn = ahead.find((at) => at === next || exchanges[at - 1].sent === previous);
    if (inTurn !== undefined && previous !== null) next = inTurn + 1;
    return exchanges[inTurn ?? ahead[0] ?? fitting.at(-1)];
  }
  return {
    connect(send) {
      let input = "";
      return {
        receive(bytes) {
          input += Buffer.from(bytes).toString("latin1");
          for (let known = exchangeFor(input); known || input.includes("\n"); known = exchangeFor(input)) {
            input = input.slice(known ? known.sent.length : input.indexOf("\n") + 1);
            previous = known?.sent ?? null;
            if (known?.reply) send(Buffer.from(known.reply, "latin1"));
          }
        },
        close() {},
      };
    },
  };
}

/** Puts today's driver through the tests of one instrument of a report, and gives each step with its code or null. */
export async function replay({ name, entry: { driver, replace, onePath, terminals }, plan, wire }) {
  const { resource } = await served(recordedDevice(wire), { splitSeed: undefined });
  const options = { name, driver, replace, onePath, terminals, gapMs: 0 };
  const steps = new Steps(name);
  const instrument = await (name === "vna" ? openVna : openSupply)(resource, options);
  await (name === "vna" ? proveAnalyser(instrument, plan, steps, () => {}) : proveSupply(instrument, plan, steps));
  await instrument.close();
  return steps.results.map(({ step, details, problem }) => ({ step, details, code: problem?.code ?? null }));
}
