import { readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { linear } from "../../src/base/spacing.js";
import { importFiles } from "../../src/exchange/import.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { storeWarmSweep } from "../support/conditions.js";
import { gridOf, openDashboard, storeRun } from "../support/dashboard.js";
import { matchedWidthHz, resonator } from "../support/resonator.js";
import { downloaded, eventually, launchChromium, openPage } from "./browser.js";
import { sample } from "./environment.js";

let browser;
let app;
let tuned;
beforeAll(async () => {
  [browser, app] = await Promise.all([launchChromium(), openDashboard()]);
  tuned = storeRun(app.store, { serial: "<i>R1" }, gridOf({ Vt: [0, 5, 10] }), ({ Vt }) => resonator(Vt, 50.01));
});
afterAll(() => Promise.all([browser?.close(), app?.close()]));

async function open(path) {
  const opened = await openPage(browser, app.origin + path, { viewport: { width: 1366, height: 768 } });
  return { ...opened, query: (key) => new URL(opened.page.url()).searchParams.get(key) };
}

test("markers search and measure a bandwidth; a plot changes format, keeps a fixed scale, enlarges and is saved", async () => {
  const { page, button, card } = await open(`/runs/${tuned}?state=1&hz=850e6`);
  await button("Add marker").click();
  await button("Minimum").click();
  await card("Markers")
    .getByRole("row", { name: /2: 1000 MHz.*VSWR 1\.00 / })
    .waitFor();
  await card("Markers").getByText("1: 850 MHz").waitFor();
  await page.getByLabel("Bandwidth").selectOption("Below −10 dB");
  const [, width] = /([\d.]+) MHz wide/.exec(await card("Markers").getByRole("status").innerText());
  expect(Number(width)).toBeCloseTo(matchedWidthHz(-10) / 1e6, 1);
  for (const format of ["Unwrapped phase", "Group delay", "R + jX", "VSWR"]) {
    await page.getByLabel("Format of plot 2").selectOption(format);
    await card(format).locator(".plot-area").waitFor();
  }

  await button("Fix the scale of Magnitude").click();
  await page.getByLabel("Bottom of the scale of Magnitude").fill("-200");
  await page.keyboard.press("Enter");
  await page.getByRole("slider", { name: "Vt" }).press("ArrowRight");
  await card("Markers")
    .getByRole("row", { name: /2: 1000 MHz.*− j/ })
    .waitFor();
  await card("Magnitude").getByText("−200", { exact: true }).waitFor();
  await button("Enlarge Magnitude").click();
  await eventually(async () => (await card("Magnitude").locator(".plot-area").boundingBox()).width).toBeGreaterThan(
    900,
  );
  expect([await card("VSWR").isVisible(), await button("Outputs off").isVisible()]).toEqual([false, true]);

  const { text } = await downloaded(page, button("Save Magnitude as SVG"));
  const words = await page.evaluate(
    (svg) =>
      [...new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text")].map(
        (each) => each.textContent,
      ),
    text,
  );
  expect(words).toEqual(
    expect.arrayContaining([
      "Magnitude",
      "S11",
      "−200",
      expect.stringMatching(/<i>R1, .*Vt = 10 V/),
      expect.stringMatching(/^Marker 2 at 1000 MHz/),
    ]),
  );
});

test("the four views against voltage fit the screen, and a click in any of them picks a state or a frequency", async () => {
  const { page, card, query } = await open(`/runs/${tuned}?tab=voltage&hz=1e9`);
  const click = async (name, across, down) => {
    const area = card(name).locator(".plot-area");
    const { width, height, y } = await area.boundingBox();
    expect(y + height).toBeLessThan(768);
    await area.click({ position: { x: across * width, y: down * height } });
  };
  await click("Locus at 1000 MHz", 0.5, 0.5);
  await eventually(() => query("state")).toBe("1");
  await click("Magnitude against Vt", 0.95, 0.5);
  await card("Magnitude by Vt").getByText("Vt = 10 V").waitFor();
  await click("Map of magnitude", 0.25, 0.95);
  await eventually(() => [query("state"), Number(query("hz"))]).toEqual(["0", expect.closeTo(900e6, -7)]);
  await click("Magnitude by Vt", 0.75, 0.5);
  await eventually(() => Number(query("hz"))).toBeCloseTo(1100e6, -7);
  await page.getByLabel("Value", { exact: true }).selectOption("minimum");
  await card("Frequency of the minimum against Vt").locator(".plot-area").hover();
  await card("Frequency of the minimum against Vt").locator(".legend b").getByText("1000").waitFor();
});

test("a measured phase shifter shows its phase shift against voltage, as its files have it", async () => {
  const names = readdirSync(sample("phase-shifter")).filter((name) => name.endsWith(".s2p"));
  const read = (name) => readFileSync(sample("phase-shifter", name));
  const [run] = importFiles(
    app.store,
    names.map((name) => ({ name, read: () => read(name) })),
    {},
  ).runs;
  const [first, last] = ["V0.s2p", "V22.s2p"].map((name) => {
    const [, , , re, im] = /^5500000000\s.*/m
      .exec(String(read(name)))[0]
      .split(/\s+/)
      .map(Number);
    return (Math.atan2(im, re) * 180) / Math.PI;
  });
  const { page, card } = await open(`/runs/${run}?tab=voltage&parameter=S21&format=unwrapped&hz=5.5e9`);
  // Its |S21| is about 0.3, which would be a small ring on a chart of radius 1.
  await card("Locus at 5500 MHz").getByText("Rim: |S| = 0.4").waitFor();
  await page.getByLabel("Relative to the chosen state").check();
  const plot = page.getByRole("region", { name: /^Unwrapped phase against/ });
  const { width } = await plot.locator(".plot-area").boundingBox();
  await plot.locator(".plot-area").hover({ position: { x: width - 2, y: 40 } });
  // The shift is between a half and a whole turn.
  await eventually(async () => Number(await plot.locator(".legend b").innerText())).toBeCloseTo(
    (last - first + 360) % 360,
    0,
  );
});

test("a batch is found by a varactor's voltage, compared as an envelope, corrected and reported", async () => {
  const board = loadBoard("pi-tuner");
  const frequencies = Float64Array.from(linear(700e6, 1000e6, 31));
  const add = (serial, bias, U_DC3) =>
    storeRun(app.store, { board, serial, tags: ["lot"] }, [bias], () =>
      solveCircuit(board, frequencies, { ...bias, U_DC3 }),
    );
  const runs = linear(0, 11, 12).map((n) => add(`S${n}`, { U_DC1: 5, U_DC2: 2, U_DC3: 5 }, n === 9 ? 0 : 5 + n / 20));
  add("other", { U_DC1: 5, U_DC2: 0, U_DC3: 5 }, 5);
  const { page, button, card } = await open("/?tag=lot&where=C2=3");
  await button(`Edit run ${runs[0]}`).click();
  await page.getByLabel("Board serial").fill("<b>S00");
  await button("Save").click();
  await page.getByText('Changed the serial from "S0" to "<b>S00".').waitFor();
  await button("Close").click();
  const { name, text } = await downloaded(page, button("Report on lot"));
  expect([name, text.includes("S00"), text.includes("<b>S00")]).toEqual(["report-lot.html", true, false]);

  await button("Compare all found").click();
  await page.getByText("The shaded range holds 12 runs.").waitFor();
  for (const words of ["Range of all runs", `Run ${runs[9]}`]) await card("Magnitude").getByText(words).waitFor();
  expect(await card("Runs compared").getByRole("link").count()).toBe(12);
});

test("conditions and readings are axes and values, and a voltage's slider keeps the temperature", async () => {
  const { page, card, query } = await open(`/runs/${storeWarmSweep(app.store)}?tab=voltage&model=none`);
  await page.getByRole("slider", { name: "temperature" }).press("ArrowRight");
  await page.getByRole("slider", { name: "U_DC1" }).press("ArrowRight");
  await eventually(() => query("state")).toBe("4");
  await page.getByText(/All of these states have .*temperature = 25 °C/).waitFor();
  await page.getByLabel("Against", { exact: true }).selectOption("temperature");
  await page.getByLabel("Value", { exact: true }).selectOption("leakage");
  await card("leakage against temperature").getByText("leakage (A)").waitFor();
  await page.getByLabel("Against", { exact: true }).selectOption("leakage");
  await card("Magnitude against leakage").waitFor();
  await page.getByText("They differ in U_DC1.").waitFor();
});
