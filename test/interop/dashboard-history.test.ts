import { readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { importFiles } from "../../src/exchange/import.js";
import { finding } from "../../src/findings/finding.js";
import { errorDbAt } from "../../src/model/error-bar.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { gridOf, openDashboard, storeRun } from "../support/dashboard.js";
import { storeRecalibration, storeSweep } from "../support/history.js";
import { eventually, launchChromium, openPage } from "./browser.js";
import { sample } from "./environment.js";

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

async function newDashboard() {
  const app = await openDashboard();
  onTestFinished(() => app.close());
  const open = (path) => openPage(browser, app.origin + path, { viewport: { width: 1366, height: 768 } });
  return { store: app.store, open };
}

const inDb = (db) => `${Number(db.toFixed(1))} dB`.replace("-", "−");

const filesOf = (folder) =>
  readdirSync(sample(folder)).map((name) => [`${folder}/${name}`, readFileSync(sample(folder, name), "latin1")]);

async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of files) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

test("a folder of an unknown device goes from a drop to a fitted model", async () => {
  const { store, open } = await newDashboard();
  const { page, button, card } = await open("/");
  await page.getByText("No runs yet").waitFor();
  await drop(page, filesOf("phase-shifter"));
  const dialog = page.getByRole("dialog");
  await dialog.getByText("V: 0, 0.5, 1, 1.5, 2,").waitFor();
  await dialog.getByText("phase-shifter/LICENSE").waitFor();
  expect([store.runs(), await page.getByLabel("V to (V)").inputValue()]).toEqual([[], "22"]);
  await page.getByLabel("V to (V)").fill("25");
  await page.getByLabel("Board serial").fill("D-7 ");
  await button("Import").dblclick();
  await dialog.getByText("Fit a model to it").waitFor();
  await drop(page, filesOf("phase-shifter"));
  await dialog.getByText("it was here already").waitFor();
  await page.getByLabel("Tags", { exact: true }).fill("old");
  await button("Import").click();
  await dialog.getByText('Added the tag "old"').waitFor();
  await drop(page, [["hand.s1p", "# MHz S RI R 50\n800 0.2 0.1\n"]]);
  await dialog.getByText("hand.s1p, 1 state").waitFor();
  expect(await page.getByLabel("Board serial").inputValue()).toBe("");
  await page.goto("/runs/1?tab=model");
  expect(store.runs()).toMatchObject([{ board: "phase-shifter", serial: "D-7", states: 44, tags: ["old"] }]);
  expect(store.run(1).board.declared).toMatchObject([{ plus: "V", minVolts: 0, maxVolts: 25 }]);
  await page.getByText(/^imported on/).waitFor();

  await page.getByLabel("From").fill("5700");
  await button("Fit").click();
  await page.getByRole("alert").getByText("5700 MHz").waitFor();
  await page.getByLabel("From").fill("5700 MHz");
  await page.getByLabel("To", { exact: true }).fill("5.9 GHz");
  await button("Fit").dblclick();
  const errors = card("Complex error over the whole run");
  const shown = await errors.locator("dd").first().innerText();
  expect(store.models()).toHaveLength(1);
  const { report } = store.model(1).model;
  expect(Number.parseFloat(shown.replace("−", "-"))).toBeCloseTo(report.crossValidatedDb, 1);
  for (const { code } of report.findings) await page.getByText(code, { exact: true }).first().waitFor();

  await page.getByRole("link", { name: /^Open model/ }).click();
  await card("Build a lookup table").getByText("Only S11 and S21").waitFor();
});

test("a run with no board is given one and a date, stands beside its fit with the held-out error, and gives tables", async () => {
  const { store, open } = await newDashboard();
  importFiles(
    store,
    filesOf("smv1408").map(([name, text]) => ({ name, incidental: true, read: () => Buffer.from(text, "latin1") })),
  );
  const { page, button, card } = await open("/runs/1?tab=model");
  await button("Give it a board…").click();
  await page.getByLabel("Its name").waitFor();
  await page.getByLabel("Measured board").selectOption("series-varactor");
  await page.getByLabel("Date measured").fill("2019-05-14 16:30");
  await button("Save").click();
  await button("Close").click();
  await page.locator(".page-head").getByText("2019-05-14 16:30").waitFor();
  await page.getByLabel("Kind").selectOption("interpolant");
  await button("Fit").click();
  await card("Complex error over the whole run").getByText("left out of the fit").first().waitFor();
  const heldOut = inDb(store.models()[0].crossValidatedDb);
  for (const tab of ["Model and fit", "Traces"]) {
    await page.getByRole("link", { name: tab }).click();
    await page.getByText(heldOut).first().waitFor();
  }
  await card("Residual").getByText("left out of the fit").waitFor();
  expect(await page.locator("main").innerText()).not.toMatch(/[−-][123]\d\d(\.\d)? dB/);
  expect(store.runs()).toHaveLength(1);

  const bar = errorDbAt(store.model(1).model, store.state(1, 0).set);
  for (const tab of ["Against voltage", "Traces"]) {
    await page.getByRole("link", { name: tab }).click();
    await page.getByText(`error bar at this state: ${inDb(bar)}`).waitFor();
  }

  await page.getByRole("link", { name: "Model and fit" }).click();
  await page.getByRole("link", { name: /^Open model/ }).click();
  await card("Quality of the fit").getByText("from 0 V to 30 V").waitFor();
  const build = async (id) => {
    await page.getByLabel("Bands").fill("ISM=863MHz:870MHz");
    await button("Build table").click();
    await page.getByRole("heading", { name: `Table ${id}` }).waitFor();
    return store.table(id).table.entries.map(({ scenario }) => scenario);
  };
  await page.getByLabel("a 50 Ω load").check();
  expect(await build(1)).toEqual(["matched"]);
  await page.goBack();
  await page.getByLabel("(table 1)").waitFor();
  const buffer = Buffer.from("# MHz S RI R 50\n800 0.2 0.1\n900 0.2 -0.1\n");
  const antennas = ["free", "hand"].map((name) => ({ name: `${name}.s1p`, mimeType: "text/plain", buffer }));
  await page.getByLabel("Antenna files").setInputFiles(antennas);
  expect(await build(2)).toEqual(["free", "hand"]);
});

test("doubtful traces are fitted, and give a table, only once their code is in the field Accept", async () => {
  const { store, open } = await newDashboard();
  const board = loadBoard("series-varactor");
  const networkAt = (bias) => solveCircuit(board, Float64Array.of(860e6, 865e6, 875e6), bias);
  const run = storeRun(store, { board }, gridOf({ U_DC1: [0, 1, 2, 4, 7, 12, 20, 30] }), networkAt);
  const doubt = (found) => store.updateRun(run, { provenance: { ...store.run(run).provenance, findings: [found] } });
  const { page, button, complaints } = await open(`/runs/${run}?tab=model`);
  async function accept(code, action) {
    await page.getByLabel("Accept").waitFor();
    await button(action).click();
    const refusal = await page.getByRole("alert").innerText();
    expect(refusal).toContain(`write ${code} in the field "Accept".`);
    expect([refusal.includes("--"), complaints.splice(0)]).toEqual([false, [expect.stringContaining("400")]]);
    await page.getByLabel("Accept").fill(code);
    await button(action).click();
  }
  doubt(finding("uncorrected", { parameters: ["S11"], all: true }));
  await accept("uncorrected", "Fit");
  await page.getByRole("link", { name: /^Open model/ }).waitFor();
  doubt(finding("not-passive", { size: 1.5, hz: 865e6 }));
  await page.getByRole("link", { name: /^Open model/ }).click();
  await page.getByLabel("a 50 Ω load").check();
  await page.getByLabel("Bands").fill("ISM=863MHz:870MHz");
  await accept("not-passive", "Build table");
  await page.getByRole("heading", { name: "Table 1" }).waitFor();
  const accepted = store.table(1).table.findings.flatMap(({ code, accepted }) => (accepted ? code : []));
  expect(accepted.toSorted()).toEqual(["not-passive", "uncorrected"]);
});

test("an edit sends only what was changed, and its outcome outlasts the list; a double click archives one run", async () => {
  const { store, open } = await newDashboard();
  const others = [1, 2].map(() => storeSweep(store, [{}]));
  const { run, table } = storeRecalibration(store, { serial: "A", tags: ["old"] });
  const [first, second] = [await open("/"), await open("/?serial=A")];
  for (const { button } of [first, second]) await button(`Edit run ${run}`).click();
  await first.page.getByLabel("Notes").fill("reworked");
  await first.page.getByLabel("Tags", { exact: true }).fill("old, first");
  await second.page.getByLabel("Board serial").fill("B");
  await second.page.getByLabel("Tags", { exact: true }).fill("second");
  await second.button("Save").click();
  await second.page.getByText("No run matches").waitFor();
  await second.page.getByRole("dialog").getByText(`Table ${table} is now active`).waitFor();
  await first.button("Save").click();
  await eventually(() => store.run(run)).toMatchObject({ serial: "B", notes: "reworked", tags: ["first", "second"] });

  await first.button(`Archive run ${run}`).click({ trial: true });
  const { x, y } = await first.button(`Archive run ${run}`).boundingBox();
  await first.page.mouse.click(x + 10, y + 10);
  await first.button(`Archive run ${run}`).waitFor({ state: "detached" });
  // The second click of a double click, which now lands on the next row.
  await first.page.mouse.down({ clickCount: 2 });
  await first.page.mouse.up({ clickCount: 2 });
  await first.button("Undo").click();
  await eventually(() => store.runs().map((each) => each.run)).toEqual([run, ...others.toReversed()]);
});
