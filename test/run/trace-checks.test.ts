import { describe, expect, test } from "vitest";
import { mul, turn } from "../../benchmarks/independent/arithmetic.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { looseFor } from "../../benchmarks/scorecard/benches.js";
import { worstOffDb } from "../../benchmarks/scorecard/truth.js";
import sweep from "../../procedures/sweep.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { parseBoard } from "../../src/board/board-file.js";
import { objects } from "../../src/findings/finding.js";
import { defineProcedure } from "../../src/run/procedure.js";
import { runOnModel } from "../support/bench.js";
import { runIndependently } from "../support/independent-bench.js";

const GRID = { U_DC1: "0:12:3", C2: "0:15:3", U_DC3: "0,12", points: "51" };
const PLAN = { plan: "12", points: "51" };
const swept = (flaws, set = GRID, options = {}) => runIndependently(sweep, { flaws, set, ...options });
const stops = ({ findings }) => findings.filter(objects).map(({ code }) => code);
const scaled = (factors) => (s) => s.map((value, at) => mul(value, [factors[at], 0]));
const without =
  (control, from = 0) =>
  (bias, { sweep }) =>
    sweep < from ? bias : { ...bias, [control]: 0 };

describe("a miss stops the run as early as it shows, and stays with its states", () => {
  test.each([
    ["not-passive", { distort: scaled([1.2, 1.2, 1.2, 1.2]) }, 1],
    // No parameter is above 1, but the board would still give out more than it takes in.
    ["not-passive", { distort: ([s11, s12, s21]) => [s11, s12, s21, s11] }, 1],
    ["directions-differ", { distort: scaled([1, 0.8, 1, 1]) }, 1],
    ["too-noisy", { noiseDb: -28 }, 2],
    ["thru", { connection: "thru" }, 2],
    ["open", { connection: "open" }, 2],
    ["open", { distort: scaled([1, 0, 0, 0]) }, 2],
    ["no-response", { leads: () => ({ U_DC1: 0, U_DC2: 0, U_DC3: 0 }) }, 2, PLAN],
    ["dead-control", { leads: without("U_DC3") }, 6],
  ])("%s", async (code, flaws, mostStates, set = GRID) => {
    const { status, states, store, run } = await swept(flaws, set);
    expect({ status, stops: stops(store.provenance(run)) }).toEqual({ status: "failed", stops: [code] });
    expect(states).toBeGreaterThan(0);
    expect(states).toBeLessThanOrEqual(mostStates);
  });

  test.each(["U_DC1", "U_DC2", "U_DC3"])("the lead of %s, off from the start or near the end", async (control) => {
    for (const [set, from] of [
      [PLAN, 0],
      [GRID, 0],
      [GRID, 19],
    ]) {
      const { findings } = await swept({ leads: without(control, from) }, set);
      expect(findings.findLast(objects)).toMatchObject({
        code: "dead-control",
        values: { controls: expect.arrayContaining([control]) },
      });
    }
  });

  test("a knock of 3° to a cable, which turns S22 by 6°", async () => {
    const { status, findings } = await swept({ stepDegrees: 3 });
    expect(status).toBe("missed");
    const { code, values } = findings.find(objects);
    expect(code).toBe("unrepeatable");
    expect(values.size).toBeGreaterThan(0.05);
    expect(values.size).toBeLessThan(2 * Math.sin((3 * Math.PI) / 180) + 0.005);
  });

  test.each([1, 4])("a connector that is loose for %s sweeps, and sound again by the end", async (sweeps) => {
    const { status, findings, store, run } = await swept({ distort: looseFor(11, sweeps, 20) });
    expect(worstOffDb(independentBoard({}), [...store.states(run)])).toBeGreaterThan(-20);
    expect({ status, stops: stops({ findings }) }).toEqual({ status: "missed", stops: ["unrepeatable"] });
  });

  test("diodes that rectify a strong signal", async () => {
    const leads = (bias, { powerDbm }) => ({ ...bias, U_DC3: Math.max(bias.U_DC3, powerDbm > 0 ? 1 : 0) });
    expect(stops(await swept({ leads }, { ...GRID, power: "5" }))).toEqual(["nonlinear"]);
  });

  test("an accepted miss costs its extra sweeps once", async () => {
    const sound = await swept({});
    const { status, findings, sweeps } = await swept({ distort: scaled([1.2, 1.2, 1.2, 1.2]) }, GRID, {
      accept: ["not-passive"],
    });
    expect({ status, findings }).toMatchObject({ status: "done", findings: [{ code: "not-passive", accepted: true }] });
    expect(sweeps).toBeLessThanOrEqual(sound.sweeps + 3);
  });
});

test.each([0.5, 3])("one sweep that is off by a factor of %s is measured again, and not stored", async (factor) => {
  const distort = (s, _, sweep) => (sweep === 9 ? scaled(Array(4).fill(factor))(s) : s);
  const { status, store, run } = await swept({ distort });
  expect(status).toBe("done");
  expect(worstOffDb(independentBoard({}), [...store.states(run)])).toBeLessThan(-45);
});

describe("a board with no netlist", () => {
  const board = parseBoard(Buffer.from("controls:\n  V: { min: 0, max: 10 }\n"), "unknown.yaml");
  const random = seededRandom(1);
  const answering =
    (s21) =>
    ({ vna, bias }) => {
      const { sweep } = vna;
      vna.sweep = async () => {
        const [{ raw }, { V }] = [await sweep(), await bias.read()];
        return { raw: { ...raw, s: raw.s.map((_, at) => (at % 8 === 4 ? s21(V) : 0.01) + 1e-3 * gaussian(random)) } };
      };
    };
  const run = (s21) => runOnModel(sweep, { board, alter: answering(s21), set: { V: "0:10:5", points: "51" } });

  test("may be an amplifier", async () => expect(stops(await run((volts) => 2 + volts))).toEqual([]));
  test("may respond only a little", async () => expect(stops(await run((volts) => 0.1 + volts / 1000))).toEqual([]));
  test("must follow its control", async () => expect(stops(await run(() => 0.3))).toEqual(["dead-control"]));
});

describe("a user's procedure", () => {
  const states = [0, 4, 8, 12].map((volts) => ({ U_DC1: volts, U_DC2: 0, U_DC3: volts }));
  const knocked = { distort: (s, _, sweep) => (sweep < 4 ? s : s.map((value) => mul(value, turn(1, 0.2)))) };
  const procedure = (after) =>
    defineProcedure({
      name: "own",
      async run(context) {
        for (const bias of states) await context.bench.measure(bias);
        await after?.(context);
      },
    });

  test("is checked before a prompt changes the connection", async () => {
    const outcome = await runIndependently(
      procedure(({ prompt }) => prompt("Turn the board round")),
      { flaws: knocked },
    );
    expect({ stops: stops(outcome), prompts: outcome.prompts }).toEqual({ stops: ["unrepeatable"], prompts: [] });
  });

  test("cannot catch a miss and go on", async () => {
    const stubborn = defineProcedure({
      name: "own",
      async run({ bench }) {
        for (const bias of states) await bench.measure(bias).catch(() => {});
      },
    });
    expect(await runIndependently(stubborn, { flaws: { connection: "thru" } })).toMatchObject({
      status: "failed",
      states: 2,
    });
  });

  test("resumes with wrong states only once that is accepted", async () => {
    const flaws = { distort: scaled([1.2, 1.2, 1.2, 1.2]) };
    const { store, run } = await runIndependently(procedure(), { flaws });
    const resume = (accept) => runIndependently(procedure(), { flaws, store, resume: run, accept });
    await expect(resume()).rejects.toMatchObject({ code: "holds-wrong-states" });
    expect(await resume(["not-passive"])).toMatchObject({ status: "done", states: 4 });
  });

  test("does not resume on another connection, but does once it is put back", async () => {
    const onProgress = ({ states }, steering) => states === 2 && steering.stop(new Error("Cut off."));
    const { store, run } = await runIndependently(procedure(), { onProgress });
    const resume = (flaws) => runIndependently(procedure(), { flaws, store, resume: run });
    expect(await resume({ connection: "reversed" })).toMatchObject({ states: 2, error: { code: "changed-meanwhile" } });
    expect(await resume({})).toMatchObject({ status: "done", states: 4 });
  });
});
