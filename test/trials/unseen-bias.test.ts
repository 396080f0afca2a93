import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import calibrateBias from "../../procedures/calibrate-bias.js";
import recalibrate from "../../procedures/recalibrate.js";
import sweep from "../../procedures/sweep.js";
import { Aborted } from "../../src/run/steering.js";
import { editBench, state } from "../drivers/bias/opened.js";
import { rmsDb } from "../support/filtered-bench.js";
import { expectSafe, runningBench } from "../support/running.js";
import { scratchFolder } from "../support/scratch.js";
import { simBench } from "../support/sim.js";
import { procedureOf, runOnWires } from "../support/wired-run.js";

const SUPPLIES = { bias: "supplies" };
const BOTH_SIGNS = { U_DC1: "0,12", C2: "0,15", U_DC3: "5" };
const measuring = (...states) =>
  procedureOf(async ({ bench }) => {
    for (const bias of states) await bench.measure(bias);
  });

function stick(sim, reversed) {
  Object.assign(sim.harness.relays.find(Boolean), { reversed, stuck: true });
}

function boardFile(text) {
  const path = join(scratchFolder(), "board.yaml");
  writeFileSync(path, text);
  return path;
}

/** The worst RMS difference between the states of two runs. */
function worstDb(...runs) {
  const [ours, right] = runs.map(({ store, run }) => [...store.states(run)]);
  return Math.max(...ours.map(({ network }, at) => rmsDb(network.s, right[at].network.s)));
}

describe("a relay with no meter behind it", () => {
  test.for([
    [SUPPLIES, false, sweep, BOTH_SIGNS],
    [SUPPLIES, true, sweep, { U_DC1: "12", U_DC2: "0,12", U_DC3: "0" }],
    [{ ...SUPPLIES, antenna: "hand" }, false, sweep, BOTH_SIGNS],
    [{ readBack: false }, true, recalibrate, { bands: "B8-DL" }],
    [{ senseBehindRelay: false }, false, procedureOf(({ bench }) => bench.apply(state(0, -15))), {}],
    [{ bias: "text", readBack: false }, false, measuring(state(0, -15)), {}],
  ])(
    "on %o, stuck with reversed = %s, is found before it harms a varactor",
    async ([options, reversed, procedure, set]) => {
      const sim = await simBench(options);
      stick(sim, reversed);
      const { status, error } = await runOnWires(sim, procedure, { set });
      expect([status, error.code, error.finding.values]).toEqual(["failed", "relay-stuck", { control: "U_DC2" }]);
      expectSafe(sim);
    },
  );

  test.for([
    [state(12, 12), state(0, -15)],
    [state(0, -15), state(12, 12)],
  ])(
    "that sticks at %o is found when it should switch, and the ramp down allows for either sign",
    async ([from, to]) => {
      // In real time, U_DC1 and U_DC2 take their time to fall, so their order shows.
      const sim = await simBench({ ...SUPPLIES, realtime: true });
      const { states, error } = await runOnWires(
        sim,
        procedureOf(async ({ bench }) => {
          await bench.measure(from);
          sim.inject("stuck-relay");
          await bench.measure(to);
        }),
      );
      expect([states, error.code]).toEqual([1, "relay-stuck"]);
      await expect.poll(() => Math.max(...Object.values(sim.bias()).map(Math.abs))).toBeLessThan(0.05);
      expectSafe(sim);
    },
  );

  test.for(["resume", "retry"])("is proved again after a %s", async (after) => {
    const sim = await simBench(SUPPLIES);
    const procedure = measuring(state(1, -14), state(0, -15));
    let struck = false;
    const onProgress = ({ states }, steering) => {
      if (states !== 1 || struck) return;
      struck = true;
      if (after === "resume") steering.stop(new Aborted("Stopped."));
      else sim.inject("reset", "psu1");
      if (after === "retry") stick(sim, false);
    };
    let outcome = await runOnWires(sim, procedure, { onProgress });
    if (after === "resume") {
      stick(sim, false);
      outcome = await runOnWires(sim, procedure, { store: outcome.store, resume: outcome.run });
    }
    expect([outcome.states, outcome.error.code]).toEqual([1, "relay-stuck"]);
    expectSafe(sim);
  });

  test("that works gives the states of a bench with a meter, for three sweeps at each switch", async () => {
    const [sim, metered] = [await simBench(SUPPLIES), await simBench()];
    const procedure = measuring(state(12, 12), state(5, 1), state(0, -15), state(3, 0), state(5, -5), state(12, 11));
    const [ours, right] = [await runOnWires(sim, procedure), await runOnWires(metered, procedure)];
    expect([ours.status, ours.findings]).toEqual(["done", []]);
    expect(worstDb(ours, right)).toBeLessThan(-45);
    expect(Math.max(...sim.relaySwitches().map(Math.abs))).toBeLessThan(0.05);
    expectSafe(sim);
  });

  test("that is wired the other way round is found by the phase of the trace", async () => {
    const sim = await simBench(SUPPLIES);
    editBench(sim.path, ({ bias }) => Object.assign(bias.U_DC2.polarity, { negativeWhen: "off" }));
    expect((await runOnWires(sim, measuring(state(0, -15)))).error.code).toBe("relay-reversed");
    expectSafe(sim);
  });

  test("is probed at states that follow from any board's limits", async () => {
    const board = boardFile(`ports: [in, out]
start: 500MHz
stop: 2GHz
parts:
  L: { type: inductor, nodes: [in, mid], value: 5nH }
  D1: { type: varactor, nodes: [mid, out], part: SMV1234, cathode: SWING, anode: BASE, maxVolts: 4 }
  D2: { type: varactor, nodes: [out, gnd], part: SMV1233, anode: BASE, maxVolts: 3 }
`);
    const procedure = measuring({ SWING: 4, BASE: 0 }, { SWING: -3, BASE: -3 });
    const sim = await simBench({ board, ...SUPPLIES });
    // BASE is never positive, so this bench makes it with an inverter and not with a relay.
    Object.assign(sim.harness.relays[sim.harness.voltages.indexOf("BASE")], { reversed: true, stuck: true });
    editBench(sim.path, ({ bias }) => Object.assign(bias.BASE, { polarity: undefined, inverted: true }));
    expect(await runOnWires(sim, procedure)).toMatchObject({ status: "done", states: 2 });
    sim.inject("stuck-relay");
    expect((await runOnWires(sim, procedure)).error.code).toBe("relay-stuck");
    expectSafe(sim);
  });

  test("is refused before anything moves where no state is harmless with both signs, unless that is accepted", async () => {
    const sim = await simBench({ board: boardFile("controls: { U: { min: -9, max: 0 } }\n"), ...SUPPLIES });
    const procedure = measuring({ U: 0 }, { U: -5 });
    const refused = await runOnWires(sim, procedure);
    expect([refused.error.finding.values, sim.changes.length]).toEqual([{ control: "U", why: "no-state" }, 1]);
    const accepted = await runOnWires(sim, procedure, { accept: ["relay-unproven"] });
    expect(accepted).toMatchObject({ status: "done", findings: [{ code: "relay-unproven", accepted: true }] });
  });

  test("with the board off the cables allows only what either sign may do, which is enough for calibrate-bias", async () => {
    const sim = await simBench({ readBack: false });
    sim.connect("thru");
    stick(sim, false);
    const { error } = await runOnWires(
      sim,
      procedureOf(({ bench }) => bench.apply(state(0, -15))),
    );
    expect(error.finding).toMatchObject({ code: "relay-unproven", values: { why: "not-seen" } });
    sim.mend();
    const calibrated = await runOnWires(sim, calibrateBias, {
      set: { controls: "U_DC2" },
      ask: () => sim.bias().U_DC2,
    });
    expect(calibrated).toMatchObject({ status: "done", result: { U_DC2: { gain: expect.closeTo(2, 2) } } });
    expectSafe(sim);
  });

  test("keeps hold from a state that the other sign would harm, and from calling any of its voltages held", async () => {
    const bench = await runningBench(SUPPLIES);
    stick(bench, false);
    const refused = await bench.cli("hold", "--set", "U_DC1=0", "--set", "U_DC2=-15");
    expect([refused.code, bench.changes.length]).toEqual([2, 1]);
    expect(refused.stderr).toContain("--accept relay-unproven");
    const hold = bench.start("hold", "--set", "U_DC1=5", "--set", "U_DC2=-3");
    await hold.printed(/Holding U_DC1 = 5 V, U_DC3 = 0 V\. Set U_DC2 = -3 V/);
    hold.child.kill("SIGINT");
    expect((await hold.done).code).toBe(0);
    bench.mend();
    const accepted = bench.start("hold", "--set", "U_DC1=0", "--set", "U_DC2=-15", "--accept", "relay-unproven");
    await accepted.printed(/Set U_DC2 = -15 V/);
    accepted.child.kill("SIGINT");
    expect((await accepted.done).stderr.match(/\[relay-unproven\]/g)).toHaveLength(1);
    expectSafe(bench);
  });
});

describe("a bias board that can be asked nothing", () => {
  const STATES = [state(12, 11, 9), state(11, 11, 9), state(2, -13, 9), state(1, -13, 9)];

  async function blindBench(options = {}) {
    const sim = await simBench({ bias: "text", readBack: false, ...options });
    editBench(sim.path, ({ text }) => delete text.dac.banner);
    return sim;
  }

  /** Its relay drops out too. */
  async function reset(sim) {
    sim.inject("reset", "dac");
    sim.harness.setCoil(1, false);
    await sleep(20);
  }

  test("gives right states and harms no varactor, between whichever two of them it is reset", async () => {
    const right = await runOnWires(await simBench({ bias: "text" }), measuring(...STATES));
    const sim = await blindBench();
    const ours = await runOnWires(
      sim,
      procedureOf(async ({ bench }) => {
        for (const bias of STATES) {
          await bench.measure(bias);
          await reset(sim);
        }
      }),
    );
    expect([ours.status, worstDb(ours, right) < -45]).toEqual(["done", true]);
    expectSafe(sim);
  });
});
