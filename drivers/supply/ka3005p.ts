import { setTimeout as sleep } from "node:timers/promises";
import type { Supply } from "../../src/bench/supply.js";
import { passingFault } from "../faults.js";
import type { Link, Wire } from "../transport/link.js";
import { type SupplyDriver, within } from "./driver.js";
import { printable, QUIET_MS } from "./identity.js";

export const KORAD_IDENTITY = /K[AD]3005P|PS3005D|TENMA\s*72-2540/i;
const GAP_MS = 80;
const FALL_MS = 1000;
/** This firmware silently drops whatever comes within 530 ms of a setting or a status query. */
const SLOW = { identity: /PS3005D\s*V1\.3/i, gapMs: 530 };
const [CONSTANT_VOLTAGE, OUTPUT_ON] = [0x01, 0x40];

/** No terminators, no error queue and no reply to a setting: commands are told apart by the gaps between them. */
export const ka3005p: SupplyDriver = {
  identity: KORAD_IDENTITY,
  pace: { fallMs: FALL_MS, pauseMs: GAP_MS, pausesPerWrite: 2, pausesPerRead: 2 },
  async open({ link: connect, options }) {
    const link = await connect({ baud: 9600 });
    const identity = await link.exchange(async (wire) => {
      await sleep(options.gapMs ?? GAP_MS);
      return readIdentity(wire);
    });
    const gapMs = options.gapMs ?? (SLOW.identity.test(identity) ? SLOW.gapMs : GAP_MS);
    link.resynchroniseWith(async (wire) => {
      await sleep(gapMs);
      await readIdentity(wire);
      await sleep(gapMs);
    });
    return korad(link, identity, gapMs);
  },
};

/** Skips whatever comes first. Some firmware adds a serial number or stray bytes, so only silence ends it. */
async function readIdentity(wire: Wire): Promise<string> {
  await wire.write("*IDN?");
  let text = "";
  while (!KORAD_IDENTITY.test(text)) text = text.slice(-64) + (await wire.read(1)).toString("latin1");
  return printable(text + (await wire.readUntilQuiet(QUIET_MS)).toString("latin1"));
}

function korad(link: Link, identity: string, gapMs: number): Supply {
  const { name, resource } = link;
  let lastCommandAt = performance.now();

  async function send<T>(command: string, read: (wire: Wire) => Promise<T>): Promise<T> {
    const waitMs = lastCommandAt + gapMs - performance.now();
    if (waitMs > 0) await sleep(Math.ceil(waitMs));
    try {
      return await link.exchange((wire) => wire.write(command).then(() => read(wire)));
    } finally {
      lastCommandAt = performance.now();
    }
  }
  const tell = (command: string): Promise<void> => send(command, async () => {});
  const status = (): Promise<number> => send("STATUS?", async (wire) => (await wire.read(1))[0]);
  const isOn = async (): Promise<boolean> => ((await status()) & OUTPUT_ON) !== 0;
  const number = (query: string): Promise<number> =>
    send(query, async (wire) => {
      const reply = (await wire.read(5)).toString("latin1");
      // Firmware 2.0 follows this one reply with a byte of its identity.
      if (query === "ISET1?") await wire.readUntilQuiet(QUIET_MS);
      if (/^\d+\.\d+$/.test(reply)) return Number(reply);
      throw passingFault(name, "bad-reply", `gave the unexpected answer ${JSON.stringify(reply)} to ${query}`);
    });

  async function set(setting: string, value: string): Promise<void> {
    await tell(`${setting}:${value}`);
    const taken = await number(`${setting}?`);
    if (taken === Number(value)) return;
    throw passingFault(name, "setting-not-taken", `${setting} is ${taken} after it was set to ${value}.`);
  }
  const setVolts = (_: number, volts: number): Promise<void> => set("VSET1", volts.toFixed(2).padStart(5, "0"));

  async function switchTo(on: boolean): Promise<void> {
    await tell(on ? "OUT1" : "OUT0");
    if ((await isOn()) === on) return;
    throw passingFault(name, "setting-not-taken", `the output did not switch ${on ? "on" : "off"}.`);
  }

  return {
    name,
    resource,
    identity,
    channels: [{ minVolts: 0, maxVolts: 31, stepVolts: 0.01, limitErrorAmperes: 0.01 }],
    safeState: "off",
    fallMs: FALL_MS,
    blindVolts: 0.2,
    /** Its over-voltage protection has no level to set. Its over-current protection would trip on a bypass capacitor. */
    async protect(_, { amperes }) {
      await tell("OCP0");
      await set("ISET1", within(amperes, [0.001, 5.1]).toFixed(3));
    },
    setVolts,
    setting: async () => ({ volts: await number("VSET1?"), on: await isOn() }),
    async measure() {
      const [volts, bits] = [await number("VOUT1?"), await status()];
      if (!(bits & OUTPUT_ON)) return { volts, state: "off" };
      return { volts, state: bits & CONSTANT_VOLTAGE ? "regulating" : "current-limit" };
    },
    switchOn: () => switchTo(true),
    makeSafe: () => setVolts(1, 0).finally(() => switchTo(false)),
    reconnect: () => link.reconnect(),
    close: () => link.close(),
  };
}
