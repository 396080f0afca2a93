import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { badModule, lastingFault } from "../faults.js";
import type { Wire } from "../transport/link.js";
import { headerOf, respell } from "../transport/spelling.js";
import type { SupplyDriver } from "./driver.js";
import { keepEssentials } from "./essentials.js";
import { adviseOnSilence, askIdentity, type Identity, printable } from "./identity.js";
import type { ScpiSupplyDescription } from "./scpi-description.js";
import { ScpiOutputs } from "./scpi-outputs.js";
import { SupplyTalk } from "./scpi-talk.js";

/**
 * Makes a driver from the description of a SCPI supply, or of several models of one family. The first description
 * gives the serial settings and dialect, and the identity picks among them for the rest.
 *
 * @param models One description per model: its identity, channels, safe state and commands.
 * @returns The driver. Make it the default export of a file, and name that file with `driver:` in a bench file.
 * @throws InputError if a description lacks a required key, such as `safeState`. No instrument is touched here.
 */
export function scpiSupply(...models: [ScpiSupplyDescription, ...ScpiSupplyDescription[]]): SupplyDriver {
  for (const model of models) checkDescription(model);
  const [family] = models;
  const selects = family.select === undefined ? 0 : 1;
  const pauses = family.dialect?.gapMs
    ? { pauseMs: family.dialect.gapMs, pausesPerWrite: 3, pausesPerRead: 3 }
    : { pauseMs: family.busyMs ?? 0, pausesPerWrite: selects + 1, pausesPerRead: selects };
  return {
    models,
    pace: { fallMs: family.fallMs, ...pauses },
    identity: new RegExp(models.map(({ identity }) => identity.source).join("|"), "i"),
    async open(address) {
      const link = await address.link(family.serial);
      const gapMs = address.options.gapMs ?? family.dialect?.gapMs ?? 0;
      const busyMs = address.options.gapMs === undefined ? (family.busyMs ?? 0) : 0;
      const remote = [family.remote?.(link.transport) ?? []].flat();
      const greet = async (wire: Wire, terminator: string): Promise<void> => {
        for (const command of remote) {
          const spelt = respell(command, link.replace ?? {});
          if (spelt) await wire.write(spelt + terminator);
          await sleep(Math.max(gapMs, busyMs));
        }
      };
      const identify = async (terminator: string): Promise<Identity & { terminator: string }> => {
        await link.exchange((wire) => greet(wire, terminator));
        const identity = await askIdentity(link, `*IDN?${terminator}`).catch((cause) => {
          if (remote.length === 0) throw cause;
          // Until it is in remote mode it answers nothing, so its refusal of that command cannot be read.
          const advice =
            `Check that it is on. It answers only after "${remote[0]}": if its manual spells that otherwise, add ` +
            `replace: { "${headerOf(remote[0])}": "ITS:SPELLING" } to its entry in the bench file.`;
          return adviseOnSilence(link, cause, advice);
        });
        return { ...identity, terminator };
      };
      const usual = family.dialect?.terminator ?? "\n";
      const { text, replyTerminator, terminator } = await identify(usual).catch((error) => {
        if (link.transport !== "vxi11" || family.vxi11Terminator === undefined) throw error;
        return identify(family.vxi11Terminator);
      });
      const model = models.find(({ identity }) => new RegExp(identity, "i").test(text));
      if (!model) {
        const advice = "Check the address, or leave out `driver:` to have the supply recognised.";
        const problem = `is "${text}", which is not a model that its driver knows.`;
        throw lastingFault(link.name, "wrong-instrument", problem, advice);
      }
      link.resynchroniseWith(async (wire) => {
        await sleep(Math.max(gapMs, busyMs));
        await greet(wire, terminator);
        await wire.write(`*IDN?${terminator}`);
        await sleep(family.dialect?.readDelayMs ?? 0);
        while (!printable((await wire.readUntil(replyTerminator)).toString("latin1")).endsWith(text));
        await sleep(gapMs);
      });
      if (gapMs > 0) await sleep(gapMs);
      const talk = new SupplyTalk(link, { ...family.dialect, gapMs, busyMs, terminator, replyTerminator });
      await keepEssentials(model, talk);
      await insistOnScpi(model, talk);
      // Errors that an earlier user left are not ours to report.
      await talk.errors();
      return new ScpiOutputs(text, model, talk, address.options.terminals);
    },
  };
}

async function insistOnScpi({ language }: ScpiSupplyDescription, talk: SupplyTalk): Promise<void> {
  if (!language || talk.leavesOut(language.query)) return;
  const spoken = printable(await talk.query(language.query)).slice(0, 40);
  if (spoken.toUpperCase() === "SCPI") return;
  const text = `is set to the ${spoken} command set, so its output can be neither set nor switched off from here.`;
  throw lastingFault(talk.link.name, "instrument-not-ready", text, language.advice);
}

const method = z.custom((value) => typeof value === "function", "expected a function");
const channel = z.object({
  maxVolts: z.number(),
  stepVolts: z.number().positive(),
  amperes: z.array(z.number()).length(2),
});
const essentials = z
  .object({
    identity: z.instanceof(RegExp),
    safeState: z.enum(["off", "on-at-zero"]),
    fallMs: z.number().nonnegative(),
    channels: z.array(channel).min(1),
    setVolts: method,
    readVolts: method,
    setAmperes: method,
    readAmperes: method,
    measureVolts: method,
    currentLimited: method,
    output: method.optional(),
    isOn: method.optional(),
    master: z.object({ query: z.string(), switchOn: z.string() }).optional(),
  })
  .refine(({ output, isOn, master, safeState }) => (output ? isOn : master && safeState === "on-at-zero"), {
    path: ["output"],
    message: 'expected `output` with `isOn`, or else `master` with the safe state "on-at-zero"',
  });

/** A user's file is loaded with no type check, and a missing safe state must not show only when it is needed. */
function checkDescription(model: unknown): void {
  const [issue] = essentials.safeParse(model).error?.issues ?? [];
  if (issue) throw badModule(`The supply's description has no valid "${issue.path.join(".")}": ${issue.message}.`);
}
