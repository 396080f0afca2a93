import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { scan } from "../../drivers/scan.js";
import { openSupply } from "../../drivers/supply/open.js";
import { openLink } from "../../drivers/transport/open.js";
import { drivingContract, readingContract } from "../drivers/supply/contract.js";
import { ask, linkContract } from "../support/link-contract.js";
import { served } from "../support/served.js";
import { simSupply } from "../support/supply.js";
import { runTool } from "./environment.js";

vi.mock("../../drivers/serial-ports.js", () => ({ serialPorts: async () => [] }));

const folder = mkdtempSync(join(tmpdir(), "tunebench-visa-"));
const visaLibrary = join(folder, "libvisa.so");

beforeAll(() =>
  runTool("cc", ["-shared", "-fPIC", "-o", visaLibrary, fileURLToPath(new URL("fake-visa.c", import.meta.url))]),
);
afterAll(() => rmSync(folder, { recursive: true }));

// The instrument runs on this test's own thread, so a library call that blocked that thread would never be answered.
async function onUsb(device) {
  // Unsplit: the library takes a newline that arrives last for END, which a cut could put in the middle of a reply.
  const { port, inject } = await served(device, { splitSeed: undefined });
  return { resource: `USB0::0x1234::0x5678::${port}::INSTR`, inject, options: { visaLibrary } };
}

describe("a link through a VISA library", () => linkContract(onUsb));

describe("a supply through a VISA library", () => {
  async function open() {
    const sim = simSupply("e36312a");
    const supply = await openSupply((await onUsb(sim.device)).resource, { name: "psu", visaLibrary });
    onTestFinished(() => supply.close());
    return { ...sim, supply };
  }
  readingContract(open);
  drivingContract(open);
});

it("explains an instrument that VISA does not know, and an address where nothing listens", async () => {
  const options = { name: "smu", visaLibrary };
  await expect(openLink("GPIB0::24::INSTR", options)).rejects.toThrow(/knows no such instrument.*0xBFFF0011/);
  const link = await openLink("GPIB0::9::INSTR", options);
  onTestFinished(() => link.close());
  await expect(ask(link, "*IDN?")).rejects.toThrow("nothing listens at this GPIB address");
});

it("says which function a library that is not VISA lacks", async () => {
  await expect(openLink("GPIB0::24::INSTR", { name: "smu", visaLibrary: "libm.so.6" })).rejects.toThrow(
    /libm.so.6 cannot be used as a VISA library.*viOpenDefaultRM/,
  );
});

it("a scan lists the library's resources", async () => {
  expect((await scan({ visaLibrary })).resources).toEqual([
    { resource: "USB0::0x2A8D::0x1102::MY001::INSTR", known: "Keysight (USB 2a8d:1102, serial MY001)", identity: null },
    { resource: "GPIB0::9::INSTR", known: "GPIB instrument at address 9", identity: null },
  ]);
});
