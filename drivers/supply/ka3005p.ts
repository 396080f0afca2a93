import { setTimeout as sleep } from "node:timers/promises";
import type { Supply, SupplyReading } from "../../src/bench/supply.js";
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
    return new Korad(link, identity, gapMs);
  },
};

/** Skips whatever comes first. Some firmware adds a serial number or stray bytes, so only silence ends it. */
async function readIdentity(wire: Wire): Promise<string> {
  await wire.write("*IDN?");
  let text = "";
  while (!KORAD_IDENTITY.test(text)) text = text.slice(-64) + (await wire.read(1)).toString("latin1");
  return printable(text + (await wire.readUntilQuiet(QUIET_MS)).toString("latin1"));
}

class Korad implements Supply {
  readonly name: string;
  readonly resource: string;
  readonly channels = [{ minVolts: 0, maxVolts: 31, stepVolts: 0.01, limitErrorAmperes: 0.01 }];
  readonly safeState = "off";
  readonly fallMs = FALL_MS;
  readonly blindVolts = 0.2;
  #lastCommandAt = performance.now();

  constructor(
    private readonly link: Link,
    readonly identity: string,
    private readonly gapMs: number,
  ) {
    ({ name: this.name, resource: this.resource } = link);
  }

  /** Its over-voltage protection has no level to set. Its over-current protection would trip on a bypass capacitor. */
  async protect(_: number, { amperes }: { amperes: number }): Promise<void> {
    await this.#send("OCP0", async () => {});
    await this.#set("ISET1", within(amperes, [0.001, 5.1]).toFixed(3));
  }

  setVolts(_: number, volts: number): Promise<void> {
    return this.#set("VSET1", volts.toFixed(2).padStart(5, "0"));
  }

  async setting(): Promise<{ volts: number; on: boolean }> {
    return { volts: await this.#number("VSET1?"), on: ((await this.#status()) & OUTPUT_ON) !== 0 };
  }

  async measure(): Promise<SupplyReading> {
    const [volts, status] = [await this.#number("VOUT1?"), await this.#status()];
    if (!(status & OUTPUT_ON)) return { volts, state: "off" };
    return { volts, state: status & CONSTANT_VOLTAGE ? "regulating" : "current-limit" };
  }

  switchOn(): Promise<void> {
    return this.#switch(true);
  }

  async makeSafe(): Promise<void> {
    await this.setVolts(1, 0).finally(() => this.#switch(false));
  }

  reconnect(): Promise<void> {
    return this.link.reconnect();
  }

  close(): Promise<void> {
    return this.link.close();
  }

  async #switch(on: boolean): Promise<void> {
    await this.#send(on ? "OUT1" : "OUT0", async () => {});
    if ((((await this.#status()) & OUTPUT_ON) !== 0) === on) return;
    throw passingFault(this.name, "setting-not-taken", `the output did not switch ${on ? "on" : "off"}.`);
  }

  async #set(name: string, value: string): Promise<void> {
    await this.#send(`${name}:${value}`, async () => {});
    const taken = await this.#number(`${name}?`);
    if (taken !== Number(value))
      throw passingFault(this.name, "setting-not-taken", `${name} is ${taken} after it was set to ${value}.`);
  }

  #status(): Promise<number> {
    return this.#send("STATUS?", async (wire) => (await wire.read(1))[0]);
  }

  #number(query: string): Promise<number> {
    return this.#send(query, async (wire) => {
      const reply = (await wire.read(5)).toString("latin1");
      // Firmware 2.0 follows this one reply with a byte of its identity.
      if (query === "ISET1?") await wire.readUntilQuiet(QUIET_MS);
      if (/^\d+\.\d+$/.test(reply)) return Number(reply);
      throw passingFault(this.name, "bad-reply", `gave the unexpected answer ${JSON.stringify(reply)} to ${query}`);
    });
  }

  async #send<T>(command: string, read: (wire: Wire) => Promise<T>): Promise<T> {
    const waitMs = this.#lastCommandAt + this.gapMs - performance.now();
    if (waitMs > 0) await sleep(Math.ceil(waitMs));
    return this.link
      .exchange((wire) => wire.write(command).then(() => read(wire)))
      .finally(() => {
        this.#lastCommandAt = performance.now();
      });
  }
}
