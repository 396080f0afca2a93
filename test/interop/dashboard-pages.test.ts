import { readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { arrayAntenna } from "../../sim/antenna-array.js";
import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { finding } from "../../src/findings/finding.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { planStates } from "../../src/model/plan.js";
import { blankNetwork, setTrace, traceOf } from "../../src/rf/network.js";
import { forgetLive, markLive } from "../../station/ownership/left-live.js";
import { startServer } from "../../web/server/start.js";
import { gridOf, openDashboard, storeRun } from "../support/dashboard.js";
import { downloaded, eventually, launchChromium, openPage } from "./browser.js";
import { sample } from "./environment.js";

const board = loadBoard("pi-tuner");
const frequencies = Float64Array.from(linear(700e6, 1000e6, 31));
const nominal = (bias) => solveCircuit(board, frequencies, bias);
const grid = gridOf({ U_DC1: [0, 6, 12], U_DC2: [-2, 0], U_DC3: [0, 12] });

let browser;
let app;
beforeAll(async () => {
  [browser, app] = await Promise.all([launchChromium(), openDashboard()]);
});
afterAll(() => Promise.all([browser?.close(), app?.close()]));

const open = (path, options) => openPage(browser, app.origin + path, options);

test("empty, it says how to start; dropped files become a run that opens beside its model", async () => {
  const empty = await openDashboard();
  onTestFinished(() => empty.close());
  const { page, button, card } = await openPage(browser, empty.url);
  await page.getByText("tunebench demo").waitFor();
  const files = readdirSync(sample("smv1408")).map((name) => [name, readFileSync(sample("smv1408", name), "latin1")]);
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of files) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await page.getByLabel("Measured board").selectOption("series-varactor");
  await page.getByLabel("Bias in the file names").fill("Vr-{U_DC1}V");
  await button("Import").click();
  await card("Runs").getByText("series-varactor").waitFor();
  await page.getByRole("dialog").getByText("U_DC1: 0, 0.5, 1,").waitFor();
  await page.getByRole("dialog").getByRole("link", { name: "Run 1" }).click();
  await card("Residual").getByText("S21 − model").waitFor();
  await page.getByRole("link", { name: "Against voltage" }).click();
  await card("Magnitude against U_DC1").getByText("Model", { exact: true }).waitFor();
  await page.getByRole("slider", { name: "U_DC1" }).press("End");
  await eventually(() => page.getByRole("slider", { name: "U_DC1" }).getAttribute("aria-valuetext")).toBe("30 V");
});

test("markup in names and notes stays text; tags and notes are edited, and a run archived and restored", async () => {
  const markup = `<img src=x onerror="console.error('ran')">`;
  const labels = { board, title: markup, serial: markup, tags: [markup], provenance: { comments: [markup] } };
  const run = storeRun(app.store, labels, grid, nominal);
  const { page, button, card } = await open("/");
  await button(`Edit run ${run}`).press("Enter");
  await page.getByLabel("Tags", { exact: true }).fill("gold, lot 7");
  await page.getByLabel("Notes").fill(markup);
  await button("Save").click();
  await card("Runs").getByRole("link", { name: "lot 7" }).click();
  expect(app.store.run(run)).toMatchObject({ tags: ["gold", "lot 7"], notes: markup });
  await button(`Archive run ${run}`).click();
  await page.getByText("No run matches").waitFor();
  await page.getByLabel("Show", { exact: true }).selectOption("Archived");
  await page.reload();
  await button(`Restore run ${run}`).click();
  await eventually(() => app.store.run(run).archived).toBe(false);
  await page.goto(`/runs/${run}?tab=record`);
  await card("Provenance").getByText(markup).first().waitFor();
  expect(await page.locator("main img").count()).toBe(0);
});

test("a click on the heat map picks the state and one on a plot the marker; plots and traces download", async () => {
  const run = storeRun(app.store, { board }, grid, nominal);
  const { page, button, card } = await open(`/runs/${run}?state=1`);
  const map = card("Heat map").locator(".plot-area");
  await map.click({ position: { x: (await map.boundingBox()).width - 10, y: 10 } });
  const query = (key) => new URL(page.url()).searchParams.get(key);
  await eventually(() => grid[query("state")]).toEqual({ U_DC1: 12, U_DC2: 0, U_DC3: 12 });
  const plot = card("Magnitude").locator(".plot-area");
  await plot.click();
  await eventually(() => page.getByLabel("Marker", { exact: true }).inputValue()).toBe("850 MHz");
  const [re, im] = traceOf(nominal(grid[11]), "S21").slice(30);
  await card("Markers")
    .getByText((20 * Math.log10(Math.hypot(re, im))).toFixed(2).replace("-", "−"))
    .first()
    .waitFor();
  await plot.dragTo(plot, { sourcePosition: { x: 20, y: 50 }, targetPosition: { x: 150, y: 50 }, steps: 3 });
  await eventually(() => Number(query("to"))).toBeGreaterThan(700e6);
  expect(await page.getByLabel("Marker", { exact: true }).inputValue()).toBe("850 MHz");
  await page.getByLabel("Zoom", { exact: true }).selectOption("B8");
  await eventually(() => [query("from"), query("to")].map(Number)).toEqual([840e6, 1000e6]);

  for (const title of ["Magnitude", "Heat map"]) {
    const { name, bytes } = await downloaded(page, button(`Save ${title} as PNG`));
    expect([name.endsWith(".png"), String(bytes.subarray(1, 4)), bytes.length > 3000]).toEqual([true, "PNG", true]);
  }
  await page.getByText("Download").click();
  expect((await downloaded(page, page.getByText("Touchstone, this state"))).text).toContain("! U_DC1 = 12 V");
});

test("a run is fitted and a table built and activated from the pages", async () => {
  const run = storeRun(app.store, { board, serial: "F1" }, planStates(board, 32, seededRandom(2)), nominal);
  const { page, button, card } = await open(`/runs/${run}?tab=model`, { colorScheme: "dark" });
  await button("Fit").click();
  await page.getByRole("link", { name: /^Open model/ }).click();
  const buffer = Buffer.from("# MHz S RI R 50\n700 0.5 0.3\n850 0.5 0\n1000 0.5 -0.3\n");
  await page.getByLabel("Antenna files").setInputFiles({ name: "hand.s1p", mimeType: "text/plain", buffer });
  await page.getByLabel("Bands").fill("B8,B20");
  await button("Build table").click();
  await card("Entries").getByRole("button", { name: "B20" }).click();
  await card("Gain in B20").getByText("hand, no tuner").waitFor();
  await button("Activate table 1").click();
  await eventually(() => app.store.tables({ serial: "F1" })).toMatchObject([{ active: true }]);
});

test("runs of every shape open, and fit a 1280-pixel screen", async () => {
  const only =
    (names, ports, axis = frequencies) =>
    () => {
      const network = blankNetwork(axis, Array(ports).fill(50));
      for (const name of names)
        setTrace(
          network,
          name,
          [...axis].flatMap((hz) => [0.5 * Math.cos(hz / 1e8), 0.2]),
        );
      return network;
    };
  const six = gridOf(Object.fromEntries([1, 2, 3, 4, 5, 6].map((n) => [`V${n}`, [0, 1]])));
  const banks = loadBoard("bank-tuner");
  const codes = gridOf({ N1: [0, 15, 31], N2: [3], N3: [0] });
  const findings = [finding("drifted", { driftDb: -30 })];
  const add = (labels, biases, networkAt) => storeRun(app.store, labels, biases, networkAt);
  const [early, late] = ["2026-01-01", "2026-02-01"].map((day) =>
    add({ board, serial: "D", startedAt: `${day}T00:00:00Z` }, grid, nominal),
  );
  const array = add({}, [{}], () => arrayAntenna(loadBoard("dmn-low"), "free-space", frequencies));
  const views = {
    [`/runs/${add({ board, status: "failed", error: "No answer." }, [], nominal)}`]: "no measured states",
    [`/runs/${add({ board }, grid, only(["S11"], 1))}`]: "The antenna was on",
    [`/runs/${add({ board }, grid, only(["S11", "S21"], 2))}?metric=error`]: "RMS error of the model",
    [`/runs/${add({ board }, [{}], only(["S11", "S21"], 2))}`]: "does not record U_DC1",
    [`/runs/${add({}, six, only(["S21"], 2, Float64Array.of(1e9)))}?metric=gain`]: "V6 = 0 V",
    [`/runs/${add({}, [{}], only(["S11", "S10_1", "S12_12"], 12))}?parameters=S12_12`]: "Ω, VSWR",
    [`/runs/${add({ board }, grid, only(["S21"], 2, Float64Array.of(1e9)))}?tab=voltage`]: "S21 at 1000 MHz",
    [`/runs/${add({}, [{}, {}], only(["S11"], 1))}?tab=voltage`]: "a voltage that varies",
    [`/runs/${add({ board: banks }, codes, (bias) => solveCircuit(banks, frequencies, bias))}?tab=voltage`]:
      "have N2 = 3, N3 = 0.",
    [`/runs/${add({ board, provenance: { findings } }, grid, nominal)}`]: "The set-up drifted",
    [`/runs/${array}?tab=coupling`]: "Designed coils",
    [`/compare?runs=${early},${late},${array}`]: "12 states in common",
  };
  const { page } = await open("/compare");
  for (const [path, text] of Object.entries(views)) {
    await page.goto(path);
    await page.getByText(text).filter({ visible: true }).first().waitFor();
    expect([path, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([path, 1280]);
  }
});

test("without a bench, a run from elsewhere shows live, as does a bench left live, and Outputs off says why it cannot act", async () => {
  const run = app.store.createRun({ procedure: "sweep", status: "running", board, planned: 12 });
  const { page, button } = await open(`/runs/${run}`);
  await page.getByText("Waiting for the first state").waitFor();
  for (const index of [0, 1]) {
    app.store.addState(run, { index, bias: grid[index], network: nominal(grid[index]) });
    await eventually(() => page.getByRole("slider", { name: "U_DC3" }).getAttribute("aria-valuetext")).toBe(
      `${grid[index].U_DC3} V`,
    );
  }
  app.store.updateRun(run, { status: "done" });
  await page.getByText("done", { exact: true }).waitFor();
  await button("Outputs off").press("Enter");
  await page.getByRole("alert").getByText("without --bench").waitFor();
  const bench = { path: "bench.yaml", biasAddresses: [] };
  markLive(bench, { name: `run ${run} (sweep)`, db: app.db, owner: "" });
  onTestFinished(() => forgetLive(bench));
  await page.getByRole("alert").getByText("The bench was left live").waitFor();
});

test("a lost connection shows, and the page catches up when the server is back", async () => {
  const token = "correct-horse-battery-staple";
  let server = await startServer({ db: app.db, port: 0, token });
  onTestFinished(() => server.close());
  const { page, complaints, card } = await openPage(browser, server.url);
  await page.getByRole("heading", { name: "History" }).waitFor();
  expect(page.url()).not.toContain(token);
  await server.close();
  await page.getByText("Connection lost").waitFor();
  storeRun(app.store, { title: "measured meanwhile" }, [], nominal);
  server = await startServer({ db: app.db, port: Number(new URL(server.url).port), token });
  await card("Runs").getByText("measured meanwhile").waitFor();
  expect(await page.getByText("Connection lost").count()).toBe(0);
  // The browser itself logs each request that failed.
  expect(complaints.splice(0).filter((text) => !text.includes("net::ERR_"))).toEqual([]);
});

test("Outputs off gets through while slow requests hold all of the browser's connections", async () => {
  const off = async () => ({ safe: true, message: "Switched off." });
  let waiting = 0;
  const estimate = () => new Promise(() => waiting++);
  const status = async () => ({ board, serial: null, instruments: [], voltages: null, owner: null, jobs: [] });
  const server = await startServer({ db: app.db, port: 0, control: { procedures: [], off, estimate, status } });
  onTestFinished(() => server.close());
  const { page, button } = await openPage(browser, server.url);
  await page.waitForResponse(/api\/bench$/);
  await page.evaluate(() => {
    const request = { method: "POST", body: '{"procedure":"x"}', headers: { "Content-Type": "application/json" } };
    for (let count = 0; count < 8; count++) void fetch("/api/bench/estimate", request);
  });
  await eventually(() => waiting).toBeGreaterThanOrEqual(6);
  await button("Outputs off").click();
  await page.getByText("Switched off.").waitFor();
});
