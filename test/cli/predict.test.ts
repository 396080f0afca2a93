import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { finding } from "../../src/findings/finding.js";
import { errorDbAt } from "../../src/model/error-bar.js";
import { residual } from "../../src/model/residual.js";
import { imported } from "../exchange/files.js";
import { builtBoard } from "../model/built-board.js";
import { storeRun } from "../model/stored-run.js";
import { cli } from "../support/cli.js";
import { fitRun } from "../support/fitting.js";
import { scratchFolder } from "../support/scratch.js";

test("predictions go into every format, with their error bars and the doubts about the model's traces", async () => {
  const cwd = scratchFolder();
  const board = loadBoard("series-varactor");
  const built = builtBoard(board, { seed: 1, points: 5 });
  const store = openStore(join(cwd, "tunebench.db"), { create: true });
  const samples = [0, 0.5, 1, 2, 4, 10].map((U_DC1) => built.measure({ U_DC1 }));
  storeRun(store, board, samples, { findings: [finding("stretched", { calibratedHz: null })] });
  const { model } = store.model(fitRun(store, 1, { kind: "embedding", accept: ["stretched"] }));
  store.close();
  writeFileSync(join(cwd, "states.csv"), "U_DC1,label\n1.5,near\n7,between\n");
  const predict = async (...more) =>
    (await cli(["predict", "1", "--states", "states.csv", "--json", ...more], { cwd })).json();

  const document = await predict();
  expect(document.findings).toMatchObject([{ code: "predicted" }, { code: "stretched", accepted: true }]);
  const bars = document.states.map(({ errorDb }) => errorDb);
  expect(bars).toEqual([1.5, 7].map((U_DC1) => errorDbAt(model, { U_DC1 })));

  for (const out of ["p.mdf", "p.csv", "p.zip", "p.tunebench", "folder/"]) {
    expect(await predict("--out", out)).toMatchObject({
      states: bars.map((errorDb) => ({ errorDb })),
      findings: [{ code: "stretched" }],
    });
    const paths = out.endsWith("/") ? readdirSync(join(cwd, out)).map((name) => out + name) : [out];
    const back = imported(Object.fromEntries(paths.map((path) => [path, readFileSync(join(cwd, path))])), { board });
    const states = [...back.store.states(1)];
    expect(states).toMatchObject([
      { bias: { U_DC1: 1.5 }, label: "near" },
      { bias: { U_DC1: 7 }, label: "between" },
    ]);
    expect(back.store.run(1).provenance.findings).toEqual(document.findings);
    for (const [at, { bias, network }] of states.entries())
      expect(residual([[network, built.exact(bias)]]).rmsDb).toBeLessThan(bars[at]);
  }
  expect(readFileSync(join(cwd, "p.mdf"), "utf8")).toContain(`! Error to expect: ${bars[1].toFixed(1)} dB`);
  expect(await predict("--out", "one.s2p")).toMatchObject({ findings: [{ code: "export-limit" }] });
});

test("a model of one temperature says so, and refuses a row that asks for another", async () => {
  const cwd = scratchFolder();
  const board = loadBoard("series-varactor");
  const built = builtBoard(board, { seed: 1, points: 5 });
  const store = openStore(join(cwd, "tunebench.db"), { create: true });
  const samples = [0, 0.5, 1, 2, 4, 10].map((U_DC1) => ({
    ...built.measure({ U_DC1 }),
    conditions: { temperature: 70 },
  }));
  fitRun(store, storeRun(store, board, samples, { units: { temperature: "°C" } }), { kind: "embedding" });
  store.close();
  const predict = (temperature) => {
    writeFileSync(join(cwd, "states.csv"), `temperature,U_DC1\n${temperature},1.5\n`);
    return cli(["predict", "1", "--states", "states.csv"], { cwd });
  };
  expect((await predict(70)).json().states).toMatchObject([{ conditions: { temperature: 70 } }]);
  expect((await predict(25)).stderr).toMatch(/asks for temperature = 25 °C, but the model is for temperature = 70 °C/);
});
