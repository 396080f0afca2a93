import { expect, test } from "vitest";
import { LinkedVna } from "../../drivers/vna/linked-vna.js";
import { VNA_DRIVERS } from "../../drivers/vna/open.js";
import sweep from "../../procedures/sweep.js";
import { alterFirmware } from "../../sim/scpi/firmware.js";
import { SIM_ANALYSERS } from "../../sim/vna/index.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { errorAgainst, lopsided, say } from "../support/analyser.js";
import { runOnModel } from "../support/bench.js";

/** The link's default, and the slack of a sweep's deadline. */
const TIMEOUT_MS = 5000;
const BANDS = [1e9, 2e9].map((startHz) => ({ startHz, stopHz: 1.1 * startHz, points: 3 }));

/** A link with no socket. A simulator answers at once or never, so a timeout is added to `waitedMs` and not sat out. */
function directLink(device) {
  let inbox = Buffer.alloc(0);
  const session = device.connect((reply) => {
    inbox = Buffer.concat([inbox, reply]);
  });
  const link = {
    name: "vna",
    resource: "direct",
    transport: "socket",
    waitedMs: 0,
    async reconnect() {},
    async close() {},
  };
  link.exchange = async (work, { timeoutMs = TIMEOUT_MS } = {}) => {
    const take = async (length, skip = 0) => {
      if (length < 0 || length > inbox.length) {
        link.waitedMs += timeoutMs;
        const silence = { resource: "direct", command: null, timeoutSeconds: timeoutMs / 1000, bytes: 0 };
        throw new InstrumentError("vna", finding("no-answer", silence), { transient: true });
      }
      const bytes = inbox.subarray(0, length);
      inbox = inbox.subarray(length + skip);
      return bytes;
    };
    inbox = Buffer.alloc(0);
    const write = async (message) => session.receive(Buffer.from(message, "latin1"));
    return work({ write, read: take, readUntil: (end) => take(inbox.indexOf(end), end.length) });
  };
  return link;
}

/** A simulated analyser whose firmware `breakIt` has altered, and the means to open it. */
async function broken(name, breakIt, replace = undefined) {
  const device = SIM_ANALYSERS[name]({ dut: (hz) => lopsided(hz), seed: 1, realtime: false });
  const identity = (await say(device, "*IDN?")).trim();
  const firmware = alterFirmware(device);
  breakIt(firmware);
  const link = Object.assign(directLink(device), { replace });
  const open = async () => new LinkedVna(link, await VNA_DRIVERS[name].attach(link, identity), TIMEOUT_MS);
  return { heard: firmware.heard, link, open };
}

/** Uses every command: a segment table with averaging, a plain sweep, and giving the set-up back. */
async function exercise({ open }) {
  const outcome = { errorsDb: [], sweeping: false };
  let vna;
  try {
    vna = await open();
    for (const segments of [BANDS, BANDS.slice(1)]) {
      outcome.sweeping = false;
      await vna.configure({ segments, averages: 2, ports: 2 });
      outcome.sweeping = true;
      const { raw } = await vna.sweep();
      outcome.errorsDb.push(errorAgainst(raw, lopsided(raw.frequencies).s));
    }
  } catch (error) {
    outcome.error = error;
  }
  await vna?.close();
  return outcome;
}

/** Gives the firmware another spelling of a command, and writes the line that the message shows. Null if that works. */
async function despiteReplace(name, header) {
  const respell = (firmware) => firmware.respell(header, "OTHER:SPELLING");
  const { error } = await exercise(await broken(name, respell));
  // It can do without a segment table, and some models without a power. Old FieldFox firmware gets advice of its own.
  const isSpared = /SEGM/.test(header) || (/POW/.test(header) && /fieldfox|shockline/.test(name));
  if (error ? error.code === "instrument-not-ready" : isSpared) return null;
  const [, key] = /replace: \{ "(.*?)": /.exec(error?.message) ?? [];
  if (!key) return `shows no line: ${error?.message}`;
  const mended = await exercise(await broken(name, respell, { [key]: "OTHER:SPELLING" }));
  return mended.error?.message ?? (mended.errorsDb.every((db) => db < -50) ? null : "the traces are wrong");
}

/** A sweep through the real runner. Gives its status, the highest voltage that it set, and those that it left on. */
async function runOn({ open }) {
  const vna = await open();
  let [outputs, highest] = [undefined, 0];
  const alter = (bench) => {
    outputs = Object.assign(bench, { vna }).bias;
    const { moveTo } = outputs;
    outputs.moveTo = (bias) => {
      highest = Math.max(highest, ...Object.values(bias));
      return moveTo(bias);
    };
  };
  const { status } = await runOnModel(sweep, { alter, set: { U_DC1: "5", points: "3", averages: "2" } });
  await vna.close();
  return { status, highest, left: Object.values(await outputs.read()).filter((volts) => volts !== 0) };
}

test.each(["pna", "ena", "cmt", "znb", "siglent", "fieldfox", "shockline", "librevna"])(
  "each command that a %s refuses or leaves unanswered is named within 15 s with a line that mends it, or was optional",
  async (name) => {
    const sound = await broken(name, () => {});
    expect((await exercise(sound)).error).toBeUndefined();
    const [misses, runs] = [[], []];
    for (const header of sound.heard) {
      for (const way of header.endsWith("?") ? ["refuse", "ignore"] : ["refuse"]) {
        const breakIt = (firmware) => firmware[way](header);
        const analyser = await broken(name, breakIt);
        const { error, errorsDb, sweeping } = await exercise(analyser);
        const faults = {
          unnamed: error && !error.message.includes(header),
          retried: error?.transient,
          slow: analyser.link.waitedMs > 15_000,
          wrong: errorsDb.some((db) => !(db < -50)),
        };
        const found = Object.keys(faults).filter((key) => faults[key]);
        if (found.length > 0) misses.push(`${way} ${header}: ${found}; ${error?.message}`);
        const remains = error && way === "refuse" && (await despiteReplace(name, header.replace("?", "")));
        if (remains) misses.push(`replace ${header}: ${remains}`);
        // A run moves no voltage until the analyser is set up, so only a later failure can leave one on.
        if (error && sweeping && way === "refuse") runs.push(await runOn(await broken(name, breakIt)));
      }
    }
    expect(misses).toEqual([]);
    expect(runs.map(({ status, left }) => [status, left])).toEqual(runs.map(() => ["failed", []]));
    expect(runs.some(({ highest }) => highest > 0)).toBe(true);
  },
);
