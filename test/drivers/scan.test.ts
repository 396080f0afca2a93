import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { scan } from "../../drivers/scan.js";
import { kernelPorts, serialPorts } from "../../drivers/serial-ports.js";
import { simAnalyser } from "../support/analyser.js";
import { scratchFolder } from "../support/scratch.js";
import { found } from "./coded.js";

vi.mock("../../drivers/serial-ports.js", async (original) => ({ ...(await original()), serialPorts: vi.fn() }));

test("a scan names what it knows, and speaks only to the resource that it is told to", async () => {
  const [nanovna, pna] = [await simAnalyser("nanovna"), await simAnalyser("pna")];
  let connections = 0;
  const { connect } = pna.device;
  pna.device.connect = (send) => ++connections && connect(send);
  const ports = [
    { path: nanovna.server.resource, vendorId: "0483", productId: "5740" },
    { path: pna.server.resource, vendorId: "0403", productId: "6001", serialNumber: "A1" },
  ];
  vi.mocked(serialPorts).mockResolvedValue(ports);
  const options = { visaLibrary: "/no/such/libvisa.so" };
  const { resources, findings } = await scan({ ...options, identify: [ports[0].path] });
  expect(resources).toEqual([
    { resource: ports[0].path, known: expect.stringMatching(/^NanoVNA/), identity: "NanoVNA-H 4, firmware 1.2.52" },
    { resource: ports[1].path, known: "FTDI serial adapter (USB 0403:6001, serial A1)", identity: null },
  ]);
  expect([connections, findings]).toEqual([0, [found("not-listed", { list: "visa" })]]);
  expect((await scan({ ...options, identify: [ports[1].path] })).resources[1].identity).toMatch(/N5232B/);
  expect(connections).toBe(1);
});

test.skipIf(process.platform === "win32")("without udev, the ports are read from the kernel's own list", async () => {
  const root = scratchFolder();
  const files = {
    "usb/idVendor": "0483\n",
    "usb/idProduct": "5740\n",
    "usb/serial": "400\n",
    "usb/interface/uevent": "",
    "uart/uevent": "",
    "tty/ttyACM0/dev": "",
    "tty/tty1/dev": "",
    "tty/ttyS0/type": "4\n",
    // The kernel lists such ports whether or not a UART is fitted.
    "tty/ttyS1/type": "0\n",
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  for (const [port, device] of Object.entries({ ttyACM0: "usb/interface", ttyS0: "uart", ttyS1: "uart" })) {
    symlinkSync(join(root, device), join(root, "tty", port, "device"));
  }
  vi.mocked(serialPorts).mockResolvedValue(kernelPorts(join(root, "tty")));
  expect((await scan({ visaLibrary: "/none" })).resources).toEqual([
    { resource: "/dev/ttyACM0", known: expect.stringMatching(/^NanoVNA.*0483:5740, serial 400/), identity: null },
    { resource: "/dev/ttyS0", known: "serial port, not on USB", identity: null },
  ]);
});
