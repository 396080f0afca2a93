import fc from "fast-check";
import { expect, it } from "vitest";
import { Inbox } from "../../../drivers/transport/inbox.js";
import { addressOf, parseResource } from "../../../drivers/transport/resource.js";
import { InputError } from "../../../src/findings/errors.js";

it.each([
  ["TCPIP0::192.168.1.20::5025::SOCKET", { transport: "socket", host: "192.168.1.20", port: 5025 }],
  [" tcpip::Vna.lab::5555::socket ", { transport: "socket", host: "Vna.lab", port: 5555 }],
  ["TCPIP::[fe80::1]::5025::SOCKET", { transport: "socket", host: "fe80::1", port: 5025 }],
  ["TCPIP::vna", { transport: "vxi11", host: "vna", device: "inst0" }],
  ["TCPIP0::vna::INSTR", { transport: "vxi11", host: "vna", device: "inst0" }],
  ["TCPIP0::vna::inst1::INSTR", { transport: "vxi11", host: "vna", device: "inst1" }],
  ["TCPIP::gateway::gpib0,5::INSTR", { transport: "vxi11", host: "gateway", device: "gpib0,5" }],
  ["TCPIP::vna,1024::INSTR", { transport: "vxi11", host: "vna", port: 1024, device: "inst0" }],
  ["TCPIP::vna::hislip0::INSTR", { transport: "hislip", host: "vna", port: 4880, device: "hislip0" }],
  ["TCPIP::vna::hislip1,4881", { transport: "hislip", host: "vna", port: 4881, device: "hislip1" }],
  ["ASRL/dev/ttyUSB0::INSTR", { transport: "serial", path: "/dev/ttyUSB0" }],
  ["/dev/serial/by-path/usb-0:2:1.0", { transport: "serial", path: "/dev/serial/by-path/usb-0:2:1.0" }],
  ["ASRLCOM12::INSTR", { transport: "serial", path: "COM12" }],
  ["ASRLsocket://gateway:4001::INSTR", { transport: "socket", host: "gateway", port: 4001 }],
  [
    "TCPIP::gateway::usb0[2391::1031::MY4::0]",
    { transport: "vxi11", host: "gateway", device: "usb0[2391::1031::MY4::0]" },
  ],
  ["USB0::0x1AB1::0x0E11::::INSTR", { transport: "visa", address: "USB::6833::3601::" }],
  ["visa://lab-pc/GPIB0::16::INSTR", { transport: "visa", address: "VISA://LAB-PC/GPIB0::16" }],
  ["com3", { transport: "serial", path: "COM3" }],
  ["ASRL3::INSTR", { transport: "serial", path: process.platform === "win32" ? "COM3" : "/dev/ttyS2" }],
])("reads %s", (text, resource) => {
  expect(parseResource(text)).toEqual(resource);
});

it.each([
  ["TCPIP::vna::5025", "TCPIP::vna::5025::SOCKET"],
  ["TCPIP::vna::5025::INSTR", "TCPIP::vna::5025::SOCKET"],
  ["192.168.1.20:5025", "TCPIP::192.168.1.20::5025::SOCKET"],
  ["TCPIP::vna::SOCKET", "TCPIP::host::5025::SOCKET"],
  ["TCPIP::vna::70000::SOCKET", "1 to 65535"],
  ["TCPIP::INSTR", "TCPIP::host::INSTR"],
  ["GPIB0::31::INSTR", "0 to 30"],
  ["GPIB0::INTFC", "GPIB0::16::INSTR"],
  ["USB0::0x2A8D::0x1102::MY1::RAW", "USB0::vendor"],
  ["PXI0::1::INSTR", "HiSLIP address"],
  ["ASRL::INSTR", "ASRL3::INSTR"],
  ["", "not a resource string"],
])("refuses %j with advice", (text, advice) => {
  expect(() => parseResource(text)).toThrow(InputError);
  expect(() => parseResource(text)).toThrow(advice);
});

it("gives one address to every spelling of an instrument, and another to each other instrument", () => {
  const instruments = [
    ["TCPIP::VNA::5025::SOCKET", "tcpip0::vna::inst0::instr", "TCPIP::vna::hislip0", "TCPIP::vna"],
    ["TCPIP::localhost::5025::SOCKET", "TCPIP0::127.0.0.1::5025::SOCKET", "TCPIP::[::1]::5025::SOCKET"],
    ["TCPIP::localhost::5555::SOCKET"],
    ["TCPIP::gateway::4001::SOCKET"],
    ["TCPIP::gateway::4002::SOCKET"],
    ["TCPIP::gateway::gpib0,5"],
    ["TCPIP::gateway::gpib0,6"],
    ["USB0::0x2A8D::0x1102::MY59::INSTR", "usb::10893::4354::my59::0::INSTR"],
    ["GPIB::5", "GPIB0::05::INSTR"],
    ["GPIB1::5"],
    ["COM3", "ASRLcom3::INSTR"],
  ];
  const addresses = instruments.map((spellings) => [...new Set(spellings.map(addressOf))]);
  expect(addresses.map(({ length }) => length)).toEqual(instruments.map(() => 1));
  expect(new Set(addresses.flat()).size).toBe(instruments.length);
});

it("finds the same lines however the bytes were cut, and leaves those already read intact", () => {
  const line = fc.stringMatching(/^[a-c>]{0,20}$/);
  fc.assert(
    fc.property(fc.array(line), fc.infiniteStream(fc.integer({ min: 1, max: 9 })), (lines, sizes) => {
      const [inbox, found] = [new Inbox(), []];
      for (let rest = Buffer.from(lines.map((text) => `${text}ch> `).join("")); rest.length > 0; ) {
        const size = sizes.next().value;
        inbox.add(rest.subarray(0, size));
        rest = rest.subarray(size);
        for (let text = inbox.takeUntil("ch> "); text; text = inbox.takeUntil("ch> ")) found.push(text);
      }
      expect(found.map(String)).toEqual(lines);
    }),
  );
});
