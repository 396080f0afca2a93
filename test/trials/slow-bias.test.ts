import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import {
  connectBias,
  deviceOf,
  eachSource,
  editBench,
  largestVoltage,
  startedBias,
  state,
} from "../drivers/bias/opened.js";
import { scratchFolder } from "../support/scratch.js";
import { simBench } from "../support/sim.js";
import { tell } from "../support/supply.js";

/** A real-time bench with one supply channel. */
function oneChannel() {
  const board = join(scratchFolder(), "board.yaml");
  writeFileSync(board, "controls: { U: { min: 0, max: 20 } }\n");
  return { board, bias: "supplies", realtime: true };
}

/** Moves the one control to each level, and gives the true voltage at the end of each move. */
async function levelsReached({ sim, bias }, levels) {
  const reached = [];
  for (const volts of levels) {
    await bias.moveTo({ U: volts });
    reached.push(sim.bias().U);
    await bias.confirm();
  }
  return reached;
}

const near = (levels) => levels.map((volts) => expect.closeTo(volts, 2));

test("a Korad, whose meter shows the setpoint from 0.2 V away, is waited for after large and small falls", async () => {
  const bench = await startedBias({ ...oneChannel(), supply: "ka3005p", flaws: { setError: 0 } });
  expect(await levelsReached(bench, [2, 0.5, 0.35])).toEqual(near([2, 0.5, 0.35]));
});

test("a large bypass capacitor that charges behind a slow meter is no short, and its filter is waited for", async () => {
  const flaws = { bypass: 470e-6, meterLag: 0.3, filter: 0.02, setError: 0 };
  const bench = await startedBias({ ...oneChannel(), flaws });
  expect(await levelsReached(bench, [7, 1])).toEqual(near([7, 1]));
});

test("a filter is given its time after a source that slews for longer than the written settle", async () => {
  const bench = await startedBias({ ...oneChannel(), flaws: { bypass: 470e-6, filter: 0.02, setError: 0 } });
  expect(await levelsReached(bench, [8])).toEqual(near([8]));
});

test.for([
  ["e36312a", "CURR:PROT:STAT ON,(@2)\n"],
  ["dp832", ":INST:NSEL 1\n:OUTP:OCP ON\n"],
  ["hmp", "INST:NSEL 1\nFUSE ON\n"],
  ["b2900", ":OUTP1:PROT ON\n"],
  ["ka3005p", "OCP1"],
])("the fuse that an earlier user armed on a %s does not trip on the bypass capacitor", async ([supply, arm]) => {
  const sim = await simBench({ ...oneChannel(), supply, flaws: { bypass: 100e-6, setError: 0 } });
  await tell(deviceOf(sim, "psu"), arm);
  const bias = await connectBias(sim);
  await bias.start();
  expect(await levelsReached({ sim, bias }, [2])).toEqual(near([2]));
});

test("a meter whose answers are garbage does not keep the outputs on", async () => {
  const { sim, bias } = await startedBias({ bias: "text" });
  await bias.moveTo(state(9, 6, 3));
  editBench(sim.path, ({ bias }) => Object.assign(bias.U_DC2.readBack, { command: "NONSENSE" }));
  const { safe, message } = await (await connectBias(sim)).makeSafe();
  expect([safe, message, sim.bias()]).toEqual([false, expect.stringMatching(/answered "ERR"/), state(0, 0)]);
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
});

describe("switching off", () => {
  /** A bench at (9, 6, 3) V whose meters then go wrong by `volts`, with the commands that switch outputs off. */
  async function misread(options, volts) {
    const { sim, bias } = await startedBias({ ...options, flaws: { readError: 0 } });
    await bias.moveTo(state(9, 6, 3));
    Object.assign(sim.harness.conditions.flaws, { readError: volts });
    const offs = [];
    const trace = (name, _, data) => /^OUTP 0/.test(data) && offs.push(`${name} ${String(data).trim()}`);
    return { sim, offs, report: await (await connectBias(sim, { trace })).makeSafe() };
  }

  test("goes ahead with a meter 60 mV off, and says what it read", async () => {
    const { sim, offs, report } = await misread({ bias: "supplies" }, 0.06);
    expect(new Set(offs)).toEqual(new Set(["psu1 OUTP 0,(@2)", "psu1 OUTP 0,(@3)", "psu2 OUTP 0,(@2)"]));
    expect(report).toEqual({
      safe: true,
      message: expect.stringMatching(/U_DC3 reads back 0\.0[56]\d* V but was set to 0 V/),
    });
    expect([largestVoltage(sim), sim.worstExcursion() <= 0.05]).toEqual([0, true]);
  });

  test("cuts a bias board's power with its meters 5 V off, and does not call that safe", async () => {
    const { sim, offs, report } = await misread({}, 5);
    expect(offs).toContain("psu OUTP 0,(@2)");
    expect(report).toMatchObject({ safe: false, finding: { code: "still-live" } });
    expect(report.finding.values.outputs).toContainEqual({
      control: "U_DC1",
      state: "misreading",
      readVolts: expect.closeTo(5, 1.7),
    });
    expect([largestVoltage(sim), sim.worstExcursion() <= 0.05]).toEqual([0, true]);
  });

  test("takes a channel that really sticks before the one that keeps its varactor reverse-biased", async () => {
    const { sim, bias } = await startedBias({ bias: "supplies", flaws: false });
    await bias.moveTo(state(9, 5));
    // U_DC2 ignores its setpoint from now on, and follows only its switch.
    const device = deviceOf(sim, "psu1");
    const connect = device.connect;
    const terminal = sim.harness.terminals[1];
    const drive = vi.spyOn(terminal, "drive").mockImplementation(() => {});
    vi.spyOn(device, "connect").mockImplementation((send) => {
      const session = connect(send);
      const receive = (bytes) => {
        if (String(bytes).includes("OUTP 0,(@3)")) {
          drive.mockRestore();
          terminal.drive(0, 0);
        }
        session.receive(bytes);
      };
      return { receive, close: () => session.close() };
    });
    const { safe, message } = await (await connectBias(sim)).makeSafe();
    expect([safe, message]).toEqual([
      true,
      expect.stringMatching(/U_DC2 reads back 5 V but was set to 0 V.*now reads 0 V/),
    ]);
    expect([largestVoltage(sim), sim.worstExcursion() <= 0.05]).toEqual([0, true]);
  });
});

const CORNERS = [state(0, 0), state(12, 12, 12), state(12, -3), state(0, -15, 12), state(0.3, 0.3, 0.02), state(0, 0)];

test.for([
  ["a meter that reads 30 mV high, with 5 mV of noise", { flaws: { readError: 0.03, readNoise: 0.005 } }],
  ["a meter that reads 30 mV low, with 5 mV of noise", { flaws: { readError: -0.03, readNoise: 0.005 } }],
  ["supplies that give 39 mV too much", { bias: "supplies", flaws: { setError: 0.039, readError: 0 } }],
  ["supplies that give 39 mV too little", { bias: "supplies", flaws: { setError: -0.039, readError: 0 } }],
  ["a gain 1 % high, inside a wide tolerance", { gainError: 0.01, edit: eachSource({ tolerance: "200mV" }) }],
])("%s reaches every corner, and no varactor leaves its range", async ([, options]) => {
  const { sim, bias } = await startedBias(options);
  const allowed = options.gainError ? 0.3 : 0.1;
  for (const target of CORNERS) {
    const { set } = await bias.moveTo(target);
    await bias.confirm();
    for (const [control, volts] of Object.entries(sim.bias())) {
      expect(Math.abs(set[control] - target[control])).toBeLessThan(allowed);
      // What is stored is what the source was told, so it differs from the truth by the source's own error alone.
      const error =
        set[control] === 0 ? 0 : Math.abs(options.flaws?.setError ?? (options.gainError ?? 0) * set[control]);
      expect(Math.abs(Math.abs(volts - set[control]) - error)).toBeLessThan(0.005);
    }
  }
  expect(await bias.makeSafe()).toMatchObject({ safe: true });
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
});
