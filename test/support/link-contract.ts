import { expect, it, onTestFinished, vi } from "vitest";
import { openLink } from "../../drivers/transport/open.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { coded } from "../drivers/coded.js";

/** Every byte value, newlines included. */
export const pattern = (count) => Buffer.from(Uint8Array.from({ length: count }, (_, index) => index % 251));

/** A line-based instrument. `HOLD x` answers only when the next command comes, on whichever connection that is. */
export function echoDevice() {
  const heard = [];
  const answers = {
    ECHO: (text) => `${text}\n`,
    LENGTH: (text) => `${text.length}\n`,
    BYTES: (count) => Buffer.concat([pattern(Number(count)), Buffer.from("\n")]),
    FLOOD: () => Buffer.alloc(33 * 2 ** 20, "x"),
  };
  let release;
  return {
    heard,
    reset() {},
    connect(send) {
      let partial = "";
      let open = true;
      return {
        receive(bytes) {
          const lines = (partial + Buffer.from(bytes).toString("latin1")).split("\n");
          partial = lines.pop();
          for (const line of lines) {
            const [command, text] = line.split(" ");
            heard.push(line);
            release?.();
            release = command === "HOLD" ? () => open && send(Buffer.from(`${text}\n`)) : undefined;
            if (answers[command]) send(Buffer.from(answers[command](text), "latin1"));
          }
        },
        close() {
          open = false;
        },
      };
    },
  };
}

export function ask(link, command, options = undefined) {
  return link.exchange(async (wire) => {
    await wire.write(`${command}\n`);
    return (await wire.readUntil("\n")).toString("latin1");
  }, options);
}

const BRIEF = { timeoutMs: 80 };

/** What every transport promises. `start(device)` serves it and gives `{ resource, inject, options? }`. */
export function linkContract(start, { serialLine = false } = {}) {
  async function connected() {
    const device = echoDevice();
    const server = await start(device);
    const link = await openLink(server.resource, { name: "dmm", timeoutMs: 60_000, ...server.options });
    onTestFinished(() => link.close());
    // A serial line outlives its connections, so it takes the driver's help to skip a late reply.
    if (serialLine) {
      link.resynchroniseWith(async (wire) => {
        await wire.write("ECHO marker\n");
        await wire.readUntil("marker\n");
      });
    }
    return { device, server, link };
  }

  it("reads by count through newline bytes, across many blocks", async () => {
    const { link } = await connected();
    for (const count of [1, 11, 300_000]) {
      const [data, rest] = await link.exchange(async (wire) => {
        await wire.write(`BYTES ${count}\n`);
        return [await wire.read(count), await wire.readUntil("\n")];
      });
      expect(data.equals(pattern(count))).toBe(true);
      expect(rest).toHaveLength(0);
    }
  });

  it("sends a command longer than the instrument's largest block", async () => {
    const { link } = await connected();
    expect(await ask(link, `LENGTH ${"x".repeat(70_000)}`)).toBe("70000");
  });

  it("gives each of many callers its own answer, in order", async () => {
    const { link, device } = await connected();
    const words = Array.from({ length: 140 }, (_, index) => `w${index}`);
    expect(await Promise.all(words.map((word) => ask(link, `ECHO ${word}`)))).toEqual(words);
    expect(device.heard.slice(-140)).toEqual(words.map((word) => `ECHO ${word}`));
  });

  it("reads until quiet, which may be nothing", async () => {
    const { link } = await connected();
    expect(await link.exchange((wire) => wire.readUntilQuiet(20))).toHaveLength(0);
    expect(await ask(link, "ECHO next")).toBe("next");
  });

  it("times out naming the instrument and command, and never takes the late reply for the next answer", async () => {
    const { link } = await connected();
    const error = await ask(link, "HOLD old", BRIEF).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InstrumentError);
    expect(error).toEqual(
      coded("no-answer", { command: "HOLD old", bytes: 0 }, { instrument: "dmm", transient: true }),
    );
    expect(await ask(link, "ECHO new")).toBe("new");
  });

  it.each(["late", "truncate"])("survives a reply that the simulator makes %s", async (fault) => {
    const { link, server, device } = await connected();
    server.inject(fault);
    const controller = new AbortController();
    const spoiled = ask(link, "ECHO spoiled", { signal: controller.signal });
    await vi.waitUntil(() => device.heard.includes("ECHO spoiled"), { timeout: 60_000 });
    controller.abort(new Error("given up"));
    await expect(spoiled).rejects.toThrow("given up");
    expect(await ask(link, "ECHO good")).toBe("good");
  });

  it("starts clean after the caller gives up half-way through a reply", async () => {
    const { link } = await connected();
    const work = async (wire) => {
      await wire.write("BYTES 100000\n");
      await wire.read(5);
      throw new Error("bad header");
    };
    await expect(link.exchange(work)).rejects.toThrow("bad header");
    expect(await ask(link, "ECHO clean")).toBe("clean");
  });

  it("aborts a running exchange and a waiting one at once, and never sends the waiting one", async () => {
    const { link, device } = await connected();
    const [running, waiting] = [new AbortController(), new AbortController()];
    const first = ask(link, "HOLD first", { signal: running.signal, timeoutMs: 3_600_000 });
    const second = ask(link, "ECHO second", { signal: waiting.signal });
    await vi.waitUntil(() => device.heard.includes("HOLD first"), { timeout: 60_000 });
    waiting.abort(new Error("not wanted"));
    await expect(second).rejects.toThrow("not wanted");
    running.abort(new Error("stop"));
    await expect(first).rejects.toThrow("stop");
    expect(await ask(link, "ECHO third")).toBe("third");
    expect(device.heard).not.toContain("ECHO second");
  });

  it("keeps work that has timed out off the wire", async () => {
    const { link, device } = await connected();
    let stale;
    const work = (wire) => {
      stale = wire;
      return new Promise(() => {});
    };
    await expect(link.exchange(work, BRIEF)).rejects.toThrow(coded("no-answer"));
    await expect(stale.write("ECHO zombie\n")).rejects.toThrow(coded("no-answer"));
    expect(await ask(link, "ECHO alive")).toBe("alive");
    expect(device.heard).not.toContain("ECHO zombie");
  });

  it("refuses a count above the size cap before reading it", async () => {
    const { link } = await connected();
    await expect(link.exchange((wire) => wire.read(999_999_999))).rejects.toThrow(coded("bad-reply"));
  });

  it("works after reconnecting, and fails what is pending or new once closed", async () => {
    const { link, device } = await connected();
    await link.reconnect();
    const pending = ask(link, "HOLD never").catch((error) => error);
    await vi.waitUntil(() => device.heard.includes("HOLD never"), { timeout: 60_000 });
    await link.close();
    expect(await pending).toMatchObject({ transient: false, code: "link-lost" });
    await expect(ask(link, "ECHO more")).rejects.toThrow(coded("link-lost"));
    await link.close();
  });

  if (serialLine) return;

  it("stops a reply that never ends at the size cap", async () => {
    const { link } = await connected();
    await expect(ask(link, "FLOOD")).rejects.toThrow(coded("bad-reply"));
    expect(await ask(link, "ECHO after")).toBe("after");
  });

  it("reports a dropped connection as a passing fault, and opens a new one", async () => {
    const { link, server } = await connected();
    server.inject("drop");
    await expect(ask(link, "ECHO lost")).rejects.toMatchObject({
      code: "link-lost",
      transient: true,
      instrument: "dmm",
    });
    expect(await ask(link, "ECHO back")).toBe("back");
  });
}
