import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { openLink } from "../../../drivers/transport/open.js";
import { connectTcp } from "../../../drivers/transport/tcp.js";
import { traceTo } from "../../../drivers/transport/trace.js";
import { InputError } from "../../../src/findings/errors.js";
import { ask, echoDevice, linkContract } from "../../support/link-contract.js";
import { scratchFolder } from "../../support/scratch.js";
import { served } from "../../support/served.js";
import { coded } from "../coded.js";

vi.mock("../../../drivers/transport/tcp.js", { spy: true });

describe.each(["socket", "vxi11", "hislip", "prologix"])("a %s link", (transport) => {
  linkContract((device) => served(device, { transport }));
});

describe.each(["vxi11", "hislip"])("the end of a %s message", (transport) => {
  it("stands for a newline that the instrument leaves out", async () => {
    const terse = { connect: (send) => ({ receive: () => send(Buffer.from("1.5")), close() {} }) };
    const link = await openLink((await served(terse, { transport })).resource, { name: "dmm" });
    onTestFinished(() => link.close());
    expect([await ask(link, "A?"), await ask(link, "B?")]).toEqual(["1.5", "1.5"]);
  });
});

it("finds the VXI-11 port through the portmapper", async () => {
  const { port } = await served(echoDevice(), { transport: "vxi11" });
  // The simulator's portmapper shares its port, so the first connection is sent there.
  const tcp = await vi.importActual("../../../drivers/transport/tcp.js");
  vi.mocked(connectTcp).mockImplementationOnce((host, asked, ifRefused, signal) => {
    expect(asked).toBe(111);
    return tcp.connectTcp(host, port, ifRefused, signal);
  });
  const link = await openLink("TCPIP::127.0.0.1::INSTR", { name: "dmm" });
  onTestFinished(() => link.close());
  expect(await ask(link, "ECHO mapped")).toBe("mapped");
});

describe("a link that cannot be opened", () => {
  const failure = (resource, options = {}) => openLink(resource, { name: "vna", ...options }).catch((error) => error);

  async function portThat(handle) {
    const server = createServer((socket) => handle(socket.on("error", () => {}).resume()));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    return server.address().port;
  }

  it.each([
    ["socket", /5555 on a Rigol.*sockets are enabled/],
    ["vxi11", /VXI-11 is enabled/],
    ["hislip", /HiSLIP is enabled/],
  ])("says what to try when a %s port refuses", async (transport, hint) => {
    const server = await served(echoDevice(), { transport });
    await server.close();
    const error = await failure(server.resource);
    const values = { resource: server.resource, advice: expect.stringMatching(hint) };
    expect(error).toEqual(coded("connection-refused", values, { instrument: "vna", transient: true }));
  });

  it.each([",PORT::INSTR", "::hislip0,PORT"])("gives up on a silent or foreign server at %s", async (suffix) => {
    const at = (port) => `TCPIP::127.0.0.1${suffix.replace("PORT", port)}`;
    expect(await failure(at(await portThat(() => {})), { timeoutMs: 50 })).toEqual(
      coded("no-connection", { timeoutSeconds: 0.05 }),
    );
    const web = await portThat((socket) => socket.write("HTTP/1.1 400 Bad Request\r\n\r\n"));
    expect((await failure(at(web))).message).toMatch(/Is this a VXI-11 port|is not HiSLIP/);
  });

  it("names a device that the instrument lacks", async () => {
    const vxi11 = await served(echoDevice(), { transport: "vxi11" });
    expect(await failure(vxi11.resource.replace("INSTR", "inst7"))).toMatchObject({
      code: "link-unusable",
      transient: false,
      message: expect.stringContaining('no device "inst7"'),
    });
    const hislip = await served(echoDevice(), { transport: "hislip" });
    expect((await failure(hislip.resource.replace("hislip0", "hislip7"))).message).toContain("No such sub-address");
  });

  it("says that a serial port is missing", async () => {
    const error = await failure(`ASRL${join(scratchFolder(), "ttyUSB9")}::INSTR`);
    expect(error).toEqual(coded("no-connection", { text: "there is no such serial port." }));
  });

  it("says that a VISA library cannot be loaded", async () => {
    const visaLibrary = join(scratchFolder(), "libvisa.so");
    expect(await failure("GPIB0::16::INSTR", { visaLibrary })).toMatchObject({
      code: "link-unusable",
      transient: false,
      message: expect.stringMatching(/cannot be used as a VISA library|optional package koffi/),
    });
  });
});

describe("the wire trace", () => {
  it("logs both directions and remarks, escaping bytes and shortening long transfers", async () => {
    const path = join(scratchFolder(), "wire.log");
    const { resource } = await served(echoDevice(), { splitSeed: undefined });
    const link = await openLink(resource, { name: "vna", trace: traceTo(path) });
    onTestFinished(() => link.close());
    await ask(link, "ECHO a\\b\xff");
    await ask(link, `LENGTH ${"x".repeat(992)}`);
    await ask(link, "SILENCE", { timeoutMs: 20 }).catch(() => {});
    const lines = readFileSync(path, "utf8").trimEnd().split("\n");
    expect(lines.map((line) => line.replace(/^\d{4}-\S+Z /, ""))).toEqual([
      `vna ! opened ${resource}`,
      String.raw`vna > ECHO a\\b\xff\n`,
      String.raw`vna < a\\b\xff\n`,
      `vna > LENGTH ${"x".repeat(505)}… (1000 bytes)`,
      String.raw`vna < 992\n`,
      String.raw`vna > SILENCE\n`,
      `vna ! no answer to "SILENCE" from ${resource} within 0.02 s.`,
    ]);
  });

  it("adds to an earlier trace, but leaves any other file alone", () => {
    const [log, bench] = ["wire.log", "bench.yaml"].map((name) => join(scratchFolder(), name));
    for (const text of ["first", "second"]) traceTo(log)("vna", "!", text);
    expect(readFileSync(log, "utf8")).toMatch(/first\n.*second\n$/);
    writeFileSync(bench, "board: pi-tuner\n");
    expect(() => traceTo(bench)).toThrow("something other than a trace");
    expect(readFileSync(bench, "utf8")).toBe("board: pi-tuner\n");
  });

  it("refuses a file that cannot be written before anything is opened", () => {
    expect(() => traceTo(join(scratchFolder(), "missing", "wire.log"))).toThrow(InputError);
  });
});
