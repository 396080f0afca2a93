import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { lopsided, PLAIN_SWEEP, simAnalyser } from "../support/analyser.js";
import { served } from "../support/served.js";
import { simSupply, tell } from "../support/supply.js";
import { PYTHON, runTool } from "./environment.js";

describe.each(["socket", "vxi11"])("PyVISA-py over %s", (transport) => {
  async function pyvisa({ port, resource }, steps) {
    const script = fileURLToPath(new URL("pyvisa-client.py", import.meta.url));
    const address = transport === "vxi11" ? "TCPIP::127.0.0.1::INSTR" : resource;
    return JSON.parse(await runTool(PYTHON, [script, address, String(port), JSON.stringify(steps)]));
  }

  it("drives the E36312A", async () => {
    const { device, volts } = simSupply("e36312a");
    const answers = await pyvisa(await served(device, { transport }), [
      ["query", "*IDN?"],
      ["write", "*RST;:VOLT 12,(@2);:OUTP ON,(@2)"],
      ["query", "MEAS:VOLT? (@2)"],
      ["timeout"],
      ...(transport === "vxi11" ? [["write", "*IDN?"], ["clear"]] : []),
      ["query", "SYST:ERR?"],
    ]);
    expect(answers).toEqual([expect.stringContaining("E36312A"), "+1.20000E+01", "VI_ERROR_TMO", '+0,"No error"']);
    expect(volts).toMatchObject({ 1: 0, 2: 12, 3: 0 });
  });

  it("reads a binary trace from the PNA", async () => {
    const { server, open } = await simAnalyser("pna", { transport, splitSeed: 3, noiseDb: -200 });
    const vna = await open();
    const { frequencies } = await vna.configure({ ...PLAIN_SWEEP, ports: 1 });
    await vna.sweep();
    const [catalogue] = await pyvisa(server, [["query", "CALC1:PAR:CAT:EXT?"]]);
    const names = catalogue.replaceAll('"', "").split(",");
    const [trace] = await pyvisa(server, [
      ["write", `CALC1:PAR:SEL '${names[names.indexOf("S11") - 1]}';:FORM:DATA REAL,64;:FORM:BORD SWAP`],
      ["doubles", "CALC1:DATA? SDATA"],
    ]);
    const s11 = lopsided(frequencies).s.filter((_, at) => at % 8 < 2);
    expect(trace).toEqual([...s11].map((value) => expect.closeTo(value, 6)));
  });
});

describe("lxi-tools", () => {
  const lxi = (port, command) =>
    runTool("lxi", ["scpi", "--raw", "-a", "127.0.0.1", "-p", String(port), "-t", "60", command]);

  // It takes the first piece that arrives for the whole reply.
  it.each([
    ["e36312a", "*RST;:VOLT 5,(@1);:OUTP 1,(@1);:MEAS:VOLT? (@1)"],
    ["dp832", "*RST;:SOUR:VOLT 5;:OUTP ON;:MEAS:VOLT?"],
  ])("sets and measures the %s", async (name, command) => {
    const { device, volts } = simSupply(name);
    const { port } = await served(device, { splitSeed: undefined });
    expect(Number(await lxi(port, command))).toBe(5);
    expect(volts[1]).toBe(5);
  });

  it("sets up the PNA", async () => {
    const { server } = await simAnalyser("pna");
    expect(await lxi(server.port, "*IDN?")).toMatch(/^Keysight|^Agilent/);
    expect(Number(await lxi(server.port, "SENS1:FREQ:STAR 690MHz;STAR?"))).toBe(690e6);
  });
});

it("sigrok-cli recognises the DP832, sets it and reads it", async () => {
  const { device, volts } = simSupply("dp832");
  await tell(device, "*RST\n");
  const { port } = await served(device, { splitSeed: undefined });
  const sigrok = (...args) => runTool("sigrok-cli", ["--driver", `scpi-pps:conn=tcp-raw/127.0.0.1/${port}`, ...args]);
  expect(await sigrok("--scan")).toMatch(/Rigol DP832/);
  await sigrok("--channel-group", "2", "--config", "voltage_target=12.5:enabled=on", "--set");
  expect(volts).toMatchObject({ 1: 0, 2: 12.5, 3: 0 });
  expect(Number(await sigrok("--channel-group", "2", "--get", "voltage"))).toBe(12.5);
  expect(await tell(device, "SYST:ERR?\n")).toBe('0,"No error"\n');
});
