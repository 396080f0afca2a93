import { afterAll, beforeAll, expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { expectSafe, runningBench } from "../support/running.js";
import { downloaded, eventually, launchChromium, openPage } from "./browser.js";

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

async function serve(bench, path, ...flags) {
  const [, origin] = await bench.start("serve", "--port", "0", ...flags).printed(/(http:\S+)\/\n/);
  return openPage(browser, origin + path);
}

const largestVolts = (bench) => Math.max(...Object.values(bench.bias()).map(Math.abs));

function stored(bench, read) {
  const store = openStore(bench.db);
  try {
    return read(store);
  } finally {
    store.close();
  }
}

test("start a sweep, watch it, pause, abort and resume it, find it by search and move a slider", async () => {
  const bench = await runningBench({ realtime: true });
  const { page, button, card } = await serve(bench, "/bench");
  await card("Instruments").getByText("N5232B").waitFor();
  await page.getByLabel("U_DC1 (V)").fill("0:12:7");
  await page.getByLabel("U_DC3 (V)").fill("0:12:7");
  await page.getByLabel("Notes").fill("after rework");
  await button("Dry run").click();
  await page.getByText(/^49 states, about/).waitFor();
  expect(stored(bench, (store) => store.runs())).toEqual([]);

  await button("Start").click();
  await card("Magnitude").waitFor();
  await button("Pause").click();
  await card("Now").getByText("paused").waitFor();
  await button("Abort").click();
  await card("Latest run").getByText("aborted").waitFor();
  expectSafe(bench);
  expect(stored(bench, (store) => store.run(1).states)).toBeLessThan(49);
  await page.getByLabel("Accept").fill("stretched");
  const [resumed] = await Promise.all([page.waitForRequest(/bench\/jobs$/), button("Resume").click()]);
  expect(resumed.postDataJSON()).toEqual({ resume: 1, accept: ["stretched"], seen: 1 });
  await card("Now")
    .getByText(/about .* left/)
    .waitFor();
  await card("Latest run").getByText("done").waitFor();
  expect(stored(bench, (store) => store.runs())).toMatchObject([{ run: 1, states: 49 }]);

  await page.getByRole("link", { name: "History" }).click();
  await page.getByLabel("Search").fill("nothing like it");
  await page.getByText("No run matches").waitFor();
  await page.getByLabel("Search").fill("rework");
  await card("Runs").getByRole("link", { name: "Run 1" }).click();
  const slider = page.getByRole("slider", { name: "U_DC3" });
  const readout = () => card("Markers").innerText();
  const before = await readout();
  await slider.fill("7.6");
  await slider.press("ArrowRight");
  await eventually(readout).not.toBe(before);
  await eventually(() =>
    stored(bench, (store) => store.state(1, Number(new URL(page.url()).searchParams.get("state"))).bias),
  ).toEqual({ U_DC1: 0, U_DC2: 0, U_DC3: 10 });
  await page.reload();
  expect(await slider.getAttribute("aria-valuetext")).toBe("10 V");
  expectSafe(bench);
});

test("recalibrate, download the table, and hold one of its entries until the page is closed", async () => {
  const bench = await runningBench();
  const { page, button, card } = await serve(bench, "/bench");
  await page.getByLabel("Procedure", { exact: true }).selectOption("recalibrate");
  await page.getByLabel("bands").fill("B8,B3");
  await button("Start").click();
  await page.getByRole("link", { name: "Open table 1" }).click();
  for (const name of ["Gain in B8", "Fitted C(V)"]) await card(name).waitFor();
  await card("Entries").getByText("Gain, verified (dB)").waitFor();
  await page.getByText("Download").click();
  const { name, text } = await downloaded(page, page.getByRole("link", { name: "JSON" }));
  expect(name).toBe("pi-tuner-SIM-1-v1.json");
  expect(JSON.parse(text).entries).toEqual(stored(bench, (store) => store.table(1).table.entries));

  const entry = JSON.parse(text).entries.at(-1);
  await button(`Hold ${entry.band} ${entry.scenario}`).click();
  await card("Magnitude").getByText("S21 model").waitFor();
  for (const [name, volts] of Object.entries(entry.bias)) expect(bench.bias()[name]).toBeCloseTo(volts, 1);
  await page.close();
  await eventually(() => largestVolts(bench)).toBeLessThan(0.05);
  expect(stored(bench, (store) => store.runs())).toHaveLength(1);
});

test("sliders move a held state; only what is kept is stored, and after Outputs off they move nothing", async () => {
  const bench = await runningBench();
  const { page, button, card } = await serve(bench, "/bench?tab=hold");
  const slide = (name, volts) => page.getByRole("slider", { name }).fill(String(volts));
  await slide("U_DC1", 4);
  expect(largestVolts(bench)).toBeLessThan(0.05);
  await button("Hold this state").click();
  await button("Freeze trace").click();
  await slide("U_DC3", 9);
  await page.getByText(/^U_DC1 = [\d.]+ V, U_DC2 = 0 V, U_DC3 = (9|8\.99)/).waitFor();
  expect(bench.bias().U_DC3).toBeCloseTo(9, 1);
  const [live, model, , , frozen] = (await card("Markers").getByRole("cell").allInnerTexts())
    .slice(1)
    .map((text) => Number.parseFloat(text.replace("−", "-")));
  expect(Math.abs(live - model)).toBeLessThan(Math.abs(frozen - model));

  await slide("U_DC2", 6);
  await page.getByRole("alert").getByText("C2 would be forward-biased").waitFor();
  await slide("U_DC2", 1);
  expect(stored(bench, (store) => store.runs())).toEqual([]);
  await page.getByLabel("Label").fill("best so far");
  await button("Keep").click();
  await page.getByText("1 state kept in run 1").waitFor();
  expect(stored(bench, (store) => store.stateInfos(1))).toMatchObject([
    { bias: { U_DC1: 4, U_DC2: 1, U_DC3: 9 }, label: "best so far" },
  ]);

  await button("Outputs off").click();
  await button("Hold this state").waitFor();
  const late = await page.request.patch("/api/bench/hold", { data: { bias: { U_DC1: 4, U_DC2: 0, U_DC3: 0 } } });
  expect([late.status(), (await late.json()).error]).toEqual([400, expect.stringContaining("nothing was moved")]);
  expectSafe(bench);
});

test("a prompt is answered on any page, and Outputs off stops the run and empties the queue", async () => {
  const bench = await runningBench();
  const own = bench.procedure(`await prompt("Connect the <b>short</b>");
    await bench.measure(BIAS);
    check("meter", await ask("What does the meter say?", { unit: "V", expected: 10 }), { min: 9.9, max: 10.1 });
    await ask("Holding", { unit: "V", expected: 0 });`);
  const { page, button, card } = await serve(bench, "/bench?procedure=own", "--procedure", own);
  await button("Start").click();
  await button("Add to queue").click();
  await card("Queue").getByText("queued").waitFor();
  await page.getByRole("link", { name: "Tables" }).click();
  await page.getByText("Connect the <b>short</b>").waitFor();
  await button("Continue").click();
  await page.getByLabel("Your reading").fill("10,02 V");
  await page.keyboard.press("Enter");
  await page.getByText("Holding").waitFor();
  expect(bench.bias().U_DC1).toBeCloseTo(10, 1);

  await button("Outputs off").click();
  await page
    .getByRole("alert")
    .getByText(/at 0 V/)
    .waitFor();
  expectSafe(bench);
  await eventually(() => stored(bench, (store) => store.runs())).toMatchObject([{ status: "aborted" }]);
  expect(stored(bench, (store) => store.checks(1))).toMatchObject([{ value: 10.02, passed: true }]);
});

test("a run on an uncorrected analyser is refused with advice for the page, and runs once that is accepted", async () => {
  const bench = await runningBench({ calibrated: [] });
  const { page, button, card } = await serve(bench, "/bench");
  await page.setViewportSize({ width: 1366, height: 768 });
  await page.getByLabel("U_DC1 (V)").fill("0:12:3");
  await button("Start").click();
  const refusal = await card("Queue").getByRole("alert").innerText();
  expect(refusal).toContain('write uncorrected in the field "Accept"');
  expect(refusal).not.toContain("--");
  expect(stored(bench, (store) => store.runs())).toEqual([]);
  expectSafe(bench);

  const { y, height } = await page.getByLabel("Accept").boundingBox();
  expect(y + height).toBeLessThan(768);
  await page.getByLabel("Accept").fill("uncorrected");
  await button("Start").click();
  await card("Latest run").getByText("done").waitFor();
  await card("Queue").waitFor({ state: "detached" });
  await card("Latest run").getByRole("link", { name: "Run 1" }).click();
  await card("Markers").waitFor();
  await page.locator(".notice.warn").getByText("uncorrected", { exact: true }).waitFor();
  expect(stored(bench, (store) => store.run(1))).toMatchObject({
    states: 3,
    provenance: { findings: [{ code: "uncorrected", accepted: true }] },
  });
});
