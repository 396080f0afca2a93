import { describe, expect, test } from "vitest";
import { parseBoard } from "../../src/board/board-file.js";
import { imported, named, touchstone } from "./files.js";

const statesOf = ({ runs, store }) => runs.flatMap((run) => store.stateInfos(run));
/** The conditions of each file, in the order given. */
function conditionsOf(names, options) {
  const { runs, store, codes } = imported(named(...names), options);
  const states = runs.flatMap((run) => [...store.states(run)]).sort((a, b) => a.network.s[0] - b.network.s[0]);
  return { conditions: states.map(({ conditions }) => conditions), codes, runs };
}
const withVolts = (parts) => parts.map((part, at) => `${part}_${at}V.s2p`);

describe("in a name", () => {
  test.each([
    [
      ["d_25C", "d_85C", "d_-40C"],
      [25, 85, -40],
    ],
    [
      ["d_m40C", "d_p25C", "d_0C"],
      [-40, 25, 0],
    ],
    [
      ["d_22p5degC", "d_−40°C", "d_60℃"],
      [22.5, -40, 60],
    ],
    [
      ["T-40", "T25", "T85"],
      [-40, 25, 85],
    ],
    [
      ["d_T=77K", "d_T=300K"],
      [-196.15, 26.85],
    ],
    [
      ["temp_0", "temp_50"],
      [0, 50],
    ],
    [
      ["dut-25C", "dut-85C"],
      [25, 85],
    ],
    [
      ["dut-25C", "dut-m40C"],
      [25, -40],
    ],
  ])("%j are the temperatures %j of one run, although no bias comes twice", (parts, values) => {
    const conditions = values.map((temperature) => ({ temperature }));
    expect(conditionsOf(withVolts(parts))).toEqual({ conditions, codes: [], runs: [1] });
  });

  test("a power stands beside a temperature", () => {
    expect(conditionsOf(withVolts(["d_25C_P-10dBm", "d_25C_P0dBm"])).conditions).toEqual([
      { temperature: 25, power: -10 },
      { temperature: 25, power: 0 },
    ]);
  });

  test.each([
    ["BC547C"],
    ["rev_2C"],
    ["I2C"],
    ["r_10K"],
    ["temp1/d"],
    ["d_-40C_to_85C"],
    ["amp_2W"],
    ["pin_3_at"],
    ["T1_at", "T2_at"],
  ])("%s is neither", (...parts) => {
    expect(conditionsOf(withVolts(parts))).toMatchObject({ conditions: parts.map(() => undefined), codes: [] });
  });

  test("a code is none", () => {
    const { conditions } = conditionsOf(["dtc_0C.s2p", "dtc_1C.s2p", "dtc_10C.s2p"], { pattern: "dtc_{N1:hex}" });
    expect(conditions).toEqual([undefined, undefined, undefined]);
  });

  test("a dash that may be a minus refuses a sweep, and each advised pattern settles it", () => {
    const names = withVolts(["dut-10C", "dut-40C"]);
    const { findings, runs } = imported(named(...names));
    expect([runs, findings[0].code]).toEqual([[], "condition-ambiguous"]);
    const read = findings[0].message.match(/\S*\{temperature\}C/g).map((pattern) => conditionsOf(names, { pattern }));
    expect(read.map(({ conditions }) => conditions.map(({ temperature }) => temperature))).toEqual([
      [10, 40],
      [-10, -40],
    ]);
    expect(conditionsOf(withVolts(["dut-10C", "dut-10C"]))).toEqual({
      conditions: [undefined, undefined],
      codes: ["condition-unread"],
      runs: [1],
    });
  });

  test("devices stay apart", () => {
    const names = [1, 2].flatMap((device) =>
      [25, 85].flatMap((T) => [0, 2].map((U) => `dev${device}_${T}C_${U}V.s2p`)),
    );
    const { groups } = imported(named(...names), { pattern: "C_{V}V" });
    expect(groups).toMatchObject([1, 2].map(() => ({ states: 4, conditions: { temperature: [25, 85] } })));
  });
});

describe("in comments", () => {
  const sweep = (temperatures, biases) =>
    imported(
      Object.fromEntries(
        temperatures.map((T, at) => [
          `${at}.s2p`,
          touchstone(at / 10, `! Vb = ${biases[at]} V\n! Temperature: ${T} °C`),
        ]),
      ),
    );

  test("the room's temperature is a reading, so that the sweep has one model", () => {
    const result = sweep([23.1, 23.4, 24], [0, 1, 2]);
    expect(statesOf(result).map(({ conditions, readings }) => [conditions, readings.temperature])).toEqual(
      [23.1, 23.4, 24].map((T) => [undefined, T]),
    );
    expect(result.findings).toMatchObject([{ code: "condition-scatters", values: { spread: 0.9 } }]);
  });

  test("a chamber's read-back gives both", () => {
    expect(statesOf(sweep([24.9, 25.2, 84.7, 85.1], [0, 1, 0, 1]))).toMatchObject(
      [
        [25, 24.9],
        [25, 25.2],
        [85, 84.7],
        [85, 85.1],
      ].map(([temperature, read]) => ({ conditions: { temperature }, readings: { measured_temperature: read } })),
    );
  });

  test("small steps at which the biases come again were set", () => {
    expect(sweep([25, 25, 25.5, 25.5], [0, 1, 0, 1]).groups).toMatchObject([
      { conditions: { temperature: [25, 25.5] } },
    ]);
  });

  test("one temperature for all is only a remark", () => {
    expect(statesOf(sweep([25, 25], [0, 1])).map(({ conditions, readings }) => conditions ?? readings)).toEqual([
      undefined,
      undefined,
    ]);
  });

  test("a name counts before them, and they are named if they differ", () => {
    const result = imported({ "d_85C_2V.s2p": touchstone(0, "! Temp = 25 C\n! Tmax = 125 C\n! pin = 3") });
    expect([statesOf(result)[0].conditions, result.codes]).toEqual([{ temperature: 85 }, ["bias-overridden"]]);
  });
});

test("a held temperature is given like a held voltage", () => {
  const board = parseBoard(Buffer.from("controls: { V: { min: 0, max: 10 } }"), "b.yaml");
  const { conditions } = conditionsOf(["d_1V.s2p"], { board, bias: { temperature: 70 } });
  expect(conditions).toEqual([{ temperature: 70 }]);
});

test("a board's control stays one, whatever its name", () => {
  const board = parseBoard(Buffer.from("controls: { power: { min: 0, max: 10 } }"), "b.yaml");
  const file = "VAR power = 2\nBEGIN ACDATA\n# MHz S RI R 50\n100 .1 0 .2 0 .2 0 .3 0\nEND\n";
  const [{ bias, conditions }] = statesOf(imported({ "a.mdf": file }, { board }));
  expect([bias, conditions]).toEqual([{ power: 2 }, undefined]);
});

test("files that were stored without their one temperature are not stored again, but another temperature is", () => {
  const { store } = imported(named("d_1V.s2p", "d_2V.s2p"));
  expect(imported(named("d_25C_1V.s2p", "d_25C_2V.s2p"), { store }).runs).toEqual([1]);
  const warm = imported(named("d_25C_1V.s2p"));
  expect(imported(named("d_85C_1V.s2p"), { store: warm.store }).runs).toEqual([2]);
});
