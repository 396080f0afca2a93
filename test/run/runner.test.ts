import { describe, expect, test, vi } from "vitest";
import { openStore } from "../../db/open.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { defineProcedure, quantity, z } from "../../src/index.js";
import { Aborted } from "../../src/run/steering.js";
import { runOnModel } from "../support/bench.js";
import { codesOf } from "../support/findings.js";

const at = (U_DC1) => ({ U_DC1, U_DC2: 0, U_DC3: 5 });
const procedureOf = (run, parameters = undefined) => defineProcedure({ name: "test", parameters, run });
const scan = procedureOf(async ({ bench }) => {
  for (const volts of [0, 4, 8, 12]) await bench.measure(at(volts));
});
const set = { points: "5" };

/** Records the calls that reach the instruments, and lets `before` interfere with any of them. */
function spy(before = () => {}) {
  const calls = [];
  const alter = (bench) => {
    for (const [part, names] of [
      [bench.vna, ["configure", "sweep", "reconnect"]],
      [bench.bias, ["start", "moveTo", "confirm", "recover", "makeSafe"]],
    ]) {
      for (const name of names) {
        const real = part[name];
        part[name] = async (...args) => {
          calls.push(name === "moveTo" ? `moveTo ${args[0].U_DC1}` : name);
          const count = calls.filter((call) => call === name).length;
          return (await before(name, count, { args, real })) ?? real(...args);
        };
      }
    }
  };
  return { calls, alter };
}

describe("a run's end", () => {
  test("done: every state is stored, and the outputs are safe before the status says so", async () => {
    const store = openStore(":memory:");
    const seen = [];
    const { calls, alter } = spy((name) => void (name === "makeSafe" && seen.push(store.run(1).status)));
    const outcome = await runOnModel(scan, { set, alter, store });
    expect(outcome).toMatchObject({ run: 1, status: "done", states: 4 });
    expect([calls.at(-1), seen]).toEqual(["makeSafe", ["running"]]);
    expect(store.stateInfos(1).map(({ bias }) => bias)).toEqual([0, 4, 8, 12].map(at));
    expect(store.run(1)).toMatchObject({
      status: "done",
      serial: "T-1",
      provenance: { parameters: set, setup: { averages: 1 } },
    });
  });

  test("a failed check, or one on a value that is not a number, is a miss", async () => {
    const procedure = procedureOf(async ({ check }) => {
      return { verdicts: [check("a", 1, { max: 1 }), check("b", 1, { min: 2 }), check("c", Number.NaN, { max: 1 })] };
    });
    const { status, store } = await runOnModel(procedure);
    expect(status).toBe("missed");
    expect(store.run(1).result).toEqual({ verdicts: [true, false, false] });
    expect(store.checks(1).map(({ value }) => value)).toEqual([1, 1, null]);
  });

  test("a procedure that throws keeps its states, and the outputs go to zero", async () => {
    const { calls, alter } = spy();
    const procedure = procedureOf(async ({ bench }) => {
      await bench.measure(at(3));
      throw new Error("boom");
    });
    const { store } = await runOnModel(procedure, { set, alter });
    expect(store.run(1)).toMatchObject({ status: "failed", states: 1, error: "Procedure test failed: boom" });
    expect(calls.at(-1)).toBe("makeSafe");
  });

  test("an illegal bias never reaches the outputs, and a run refused at its first leaves no record", async () => {
    const { calls, alter } = spy();
    const procedure = procedureOf(({ bench }) => bench.measure({ U_DC1: 1, U_DC2: 3, U_DC3: 0 }));
    const { error, store, run } = await runOnModel(procedure, { alter });
    expect(error.message).toMatch(/U_DC2 = 3 V while U_DC1 = 1 V: C2 would be forward-biased by 2 V/);
    expect([calls, run, store.runs()]).toEqual([[], null, []]);
  });

  test("a failed write fails the run even if the procedure swallows the error", async () => {
    const real = openStore(":memory:");
    const addState = (run, state) => {
      if (state.index === 1) throw new Error("the disk is full");
      real.addState(run, state);
    };
    const { calls, alter } = spy();
    const stubborn = procedureOf(async ({ bench }) => {
      for (const volts of [1, 2, 3]) await bench.measure(at(volts)).catch(() => {});
    });
    const outcome = await runOnModel(stubborn, { set, alter, store: { ...real, addState } });
    expect(outcome).toMatchObject({ status: "failed", states: 1, error: { message: "the disk is full" } });
    expect(calls).not.toContain("moveTo 3");
    expect(calls.at(-1)).toBe("makeSafe");
  });

  test("a state that was asked for ahead never takes the place of one whose write failed", async () => {
    const real = openStore(":memory:");
    let writes = 0;
    const addState = (run, state) => {
      if (++writes === 2) throw new Error("locked");
      real.addState(run, state);
    };
    const ahead = procedureOf(({ bench }) => Promise.all([1, 2, 3].map((volts) => bench.measure(at(volts)))));
    expect((await runOnModel(ahead, { set, store: { ...real, addState } })).status).toBe("failed");
    expect(real.stateInfos(1).map(({ bias }) => bias.U_DC1)).toEqual([1]);
  });

  test("a run whose status cannot be saved, or whose outputs cannot be made safe, is not done", async () => {
    const real = openStore(":memory:");
    const updateRun = (run, changes) => {
      if (changes.status === "done") throw new Error("read-only");
      real.updateRun(run, changes);
    };
    expect((await runOnModel(scan, { set, store: { ...real, updateRun } })).status).toBe("failed");
    const live = finding("still-live", { outputs: [{ control: "U_DC1", state: "unknown" }], remarks: [], advice: [] });
    const { alter } = spy((name) =>
      name === "makeSafe" ? { safe: false, message: live.message, finding: live } : undefined,
    );
    const { status, store } = await runOnModel(scan, { set, alter });
    expect(status).toBe("failed");
    expect(store.run(1).provenance.findings).toEqual([live]);
    expect(store.events(1).at(-1)).toMatchObject({ level: "error", message: live.message });
  });

  test("calls that were not awaited still take turns, and none follows the ramp down", async () => {
    const { calls, alter } = spy();
    let late;
    const hasty = procedureOf(async ({ bench }) => {
      late = bench;
      for (const volts of [1, 2]) void bench.measure(at(volts));
    });
    expect((await runOnModel(hasty, { set, alter })).states).toBe(2);
    await expect(late.measure(at(9))).rejects.toThrow("The run has ended");
    const sweep = "sweep,confirm";
    // The first state is swept twice to see that it has settled, and once more at the end for the drift. Then
    // U_DC3, which no move has tried alone, is moved to see that it works.
    expect(calls.join()).toBe(
      `configure,start,moveTo 1,${sweep},${sweep},moveTo 2,${sweep},moveTo 1,${sweep},moveTo 1,${sweep},makeSafe`,
    );
  });

  test.each([
    ["first", [99, 1, 2]],
    ["last", [1, 2, 99]],
  ])("a refused state that was not awaited fails the run, even as the %s", async (_, volts) => {
    const hasty = procedureOf(async ({ bench }) => {
      for (const each of volts) void bench.measure(at(each));
    });
    expect(await runOnModel(hasty, { set })).toMatchObject({
      status: "failed",
      states: 2,
      error: { message: expect.stringMatching(/bench.measure that it did not await was refused. .*U_DC1 = 99 V/) },
    });
  });

  test("a procedure may catch a refusal, however late, and the missing state is then warned of", async () => {
    const careful = procedureOf(async ({ bench }) => {
      const refused = bench.measure(at(99));
      await bench.measure(at(1));
      await expect(refused).rejects.toThrow(/99 V/);
    });
    const { status, messages } = await runOnModel(careful, { set });
    expect([status, messages]).toEqual(["done", [expect.stringMatching(/went on without a state that was refused/)]]);
  });

  test("abort ends a procedure that is waiting for something else", async () => {
    const stuck = procedureOf(async ({ bench }) => {
      await bench.measure(at(1));
      await new Promise(() => {});
    });
    const onProgress = ({ states }, steering) => states === 1 && setTimeout(steering.stop, 0, new Aborted("stop"));
    expect(await runOnModel(stuck, { set, onProgress })).toMatchObject({
      status: "aborted",
      states: 1,
      safety: { safe: true },
    });
  });
});

describe("faults", () => {
  const fault = (instrument) => new InstrumentError(instrument, "no reply", { transient: true });

  test("a passing fault is logged, and retried after reconnecting and setting up again", async () => {
    const { calls, alter } = spy((name, count) => {
      if (name === "sweep" && count === 3) throw fault("vna");
      if (name === "confirm" && count === 5) throw fault("dac");
    });
    const { status, store } = await runOnModel(scan, { set, alter });
    expect([status, store.run(1).states]).toEqual(["done", 4]);
    expect(calls.join()).toContain("moveTo 4,sweep,reconnect,configure,moveTo 4,sweep,confirm");
    expect(calls.join()).toContain("moveTo 8,sweep,confirm,recover,moveTo 8,sweep,confirm");
    expect(
      store
        .events(1)
        .filter(({ level }) => level === "warning")
        .map(({ message }) => message),
    ).toEqual(["vna: no reply. Retry 1 of 5.", "dac: no reply. Retry 1 of 5."]);
  });

  test.each([
    ["NaN", (s) => s.with(9, Number.NaN)],
    ["9.91e37", (s) => s.with(0, 9.91e37)],
    ["too few points", (s) => s.slice(8)],
  ])("a trace with %s is not stored", async (_, spoil) => {
    const { alter } = spy(async (name, count, { real }) => {
      if (name !== "sweep" || count !== 2) return undefined;
      const { raw } = await real();
      return { raw: { ...raw, s: spoil(raw.s) } };
    });
    const [spoilt, clean] = await Promise.all([runOnModel(scan, { set, alter }), runOnModel(scan, { set })]);
    expect(spoilt.store.state(1, 1).network).toEqual(clean.store.state(1, 1).network);
    expect(spoilt.findings).toMatchObject([{ code: "retried", values: { code: "bad-trace", retry: 1 } }]);
  });

  test("a lasting fault ends the run after a bounded number of tries", async () => {
    const { calls, alter } = spy((name) => {
      if (name === "sweep") throw fault("vna");
    });
    const { findings } = await runOnModel(scan, { set, alter });
    expect(findings).toMatchObject([
      ...[1, 2, 3, 4, 5].map((retry) => ({ code: "retried", values: { retry } })),
      { code: "instrument-fault", about: "vna", blames: "bench" },
    ]);
    expect([calls.filter((call) => call === "sweep").length, calls.at(-1)]).toEqual([6, "makeSafe"]);
  });

  test("a frozen analyser, whose every try costs a timeout of 5 s, ends the run within 15 s", async () => {
    let clock;
    const { alter } = spy(async (name) => {
      if (name !== "sweep") return;
      await clock.sleep(5000);
      throw fault("vna");
    });
    const withClock = (bench, given) => {
      clock = given;
      alter(bench);
    };
    expect(codesOf(await runOnModel(scan, { set, alter: withClock }))).toEqual(["retried", "instrument-fault"]);
    expect(clock.now()).toBeLessThan(15_000);
  });

  test("a stop ramps down without waiting for an analyser that is stuck in its set-up", async () => {
    let [steering, answer] = [];
    const { calls, alter } = spy((name, count) => {
      if (name === "sweep" && count === 2) throw fault("vna");
      if (name === "makeSafe") answer();
      if (name !== "reconnect") return undefined;
      steering.stop(new Aborted("stop"));
      return new Promise((resolve) => (answer = resolve));
    });
    const { status } = await runOnModel(scan, { set, alter, onProgress: (_, given) => (steering = given) });
    expect(status).toBe("aborted");
    expect(calls.join()).toContain("reconnect,makeSafe");
  });
});

test("a pause during a question goes to zero, and continuing puts the bias back", async () => {
  const { calls, alter } = spy();
  const asking = procedureOf(async ({ bench, ask }) => {
    await bench.apply(at(9));
    await ask("Meter?", { unit: "V", expected: 9 });
  });
  async function ask(_, steering) {
    steering.pause();
    await vi.waitFor(() => expect(calls.at(-1)).toBe("moveTo 0"));
    steering.continue();
    await vi.waitFor(() => expect(calls.at(-1)).toBe("moveTo 9"));
    return 9;
  }
  expect((await runOnModel(asking, { alter, ask })).status).toBe("done");
});

test("a pause in mid-sweep holds zero bias, and the state is measured afresh on continuing", async () => {
  let steering;
  const store = openStore(":memory:");
  const statuses = [];
  const { calls, alter } = spy((name, count, { args: [signal] }) => {
    if (name !== "sweep" || count !== 3) return undefined;
    setTimeout(steering.pause);
    return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
  });
  const onProgress = ({ phase }, given) => {
    steering = given;
    if (phase !== "paused") return;
    statuses.push(store.run(1).status);
    setTimeout(steering.continue);
  };
  expect(await runOnModel(scan, { set, alter, onProgress, store })).toMatchObject({ status: "done", states: 4 });
  expect(calls.join()).toContain("moveTo 4,sweep,moveTo 0,reconnect,configure,moveTo 4,sweep,confirm");
  expect(statuses).toEqual(["paused"]);
});

describe("parameters", () => {
  const schema = z.object({
    steps: z.int().min(2).default(13),
    hz: quantity("Hz"),
    on: z.boolean().default(false),
    list: z.array(z.number()).optional(),
    name: z.string().optional(),
  });
  const echo = procedureOf(async ({ parameters, sweep }) => ({ parameters, sweep }), schema);

  test("typed text becomes typed values, and analyser settings are set apart", async () => {
    const { result } = await runOnModel(echo, {
      set: { hz: "690MHz", on: "yes", list: "1,2.5", name: "007", ifbw: "1k" },
    });
    expect(result).toEqual({
      parameters: { steps: 13, hz: 690e6, on: true, list: [1, 2.5], name: "007" },
      sweep: { ifbw: 1e3 },
    });
  });

  test.each([
    [{ hz: "1", stpes: "3" }, /no parameter "stpes". Did you mean "steps"/],
    [{}, /--set hz=/],
    [{ hz: "1", steps: "many" }, /steps=many: expected number/],
    [{ hz: "5 V" }, /hz=5 V: expected a number such as 690MHz/],
  ])("%o is refused", (given, message) => expect(runOnModel(echo, { set: given })).rejects.toThrow(message));
});
