import { readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { importFiles } from "../../src/exchange/import.js";
import { openDashboard } from "../support/dashboard.js";
import { downloaded, eventually, launchChromium, openPage } from "./browser.js";
import { sample } from "./environment.js";

// The expected values are computed here, from the exported Touchstone files, with none of the product's mathematics.

let browser;
let app;
let run;
/** Per state, by rising voltage: its frequencies, and S11 and S21 as [re, im] per point. */
let states;

beforeAll(async () => {
  [browser, app] = await Promise.all([launchChromium(), openDashboard()]);
  const names = readdirSync(sample("phase-shifter")).filter((name) => name.endsWith(".s2p"));
  const files = names.map((name) => ({ name, read: () => readFileSync(sample("phase-shifter", name)) }));
  [run] = importFiles(app.store, files).runs;
  states = [];
  for (const state of names.keys()) {
    const { text } = await app.ask("GET", `/api/runs/${run}/export?format=touchstone&state=${state}`);
    expect(text).toMatch(/^# Hz S RI R 50$/im);
    const rows = text.match(/^\d.*/gm).map((line) => line.trim().split(/\s+/).map(Number));
    const [S11, S21] = [1, 3].map((at) => rows.map((row) => row.slice(at, at + 2)));
    states.push({ hz: rows.map(([hz]) => hz), S11, S21 });
  }
});
afterAll(() => Promise.all([browser?.close(), app?.close()]));

const LAST = 43;
const db = ([re, im]) => 20 * Math.log10(Math.hypot(re, im));
const degrees = ([re, im]) => (180 / Math.PI) * Math.atan2(im, re);
/** The angle from one point to the next, which is that of b times the conjugate of a. */
const turn = ([ar, ai], [br, bi]) => degrees([br * ar + bi * ai, bi * ar - br * ai]);
const turned = (points) => points.slice(1).reduce((sum, point, at) => sum + turn(points[at], point), 0);
const pointAt = (hz) => states[0].hz.findIndex((each) => Math.abs(each - hz) < 2.6e6);
const across = (name, point) => states.map((state) => state[name][point]);

/** What a marker's cell must hold. The phase is unwrapped along `path`, which ends at the marker. */
function expectedCell(format, name, point, path) {
  const { hz, [name]: trace } = states[LAST];
  const [re, im] = trace[point];
  const value = {
    phase: degrees([re, im]),
    unwrapped: degrees(path[0]) + turned(path),
    // An aperture of 1 % of 201 points reaches one point to either side.
    delay: (-1e9 * turned(trace.slice(point - 1, point + 2))) / 360 / (hz[point + 1] - hz[point - 1]),
  }[format];
  const [size, below] = [Math.hypot(re, im), (1 - re) ** 2 + im ** 2];
  const impedance = [(50 * (1 - size ** 2)) / below, (100 * im) / below, (1 + size) / (1 - size)];
  const digits = { phase: 1, unwrapped: 1, delay: 3 }[format] ?? 2;
  return [
    expect.closeTo(value ?? db([re, im]), digits),
    ...(name === "S11" ? impedance.map((each, at) => expect.closeTo(each, at < 2 ? 1 : 2)) : []),
  ];
}

const numbersIn = (text) =>
  text
    .replace(/([+−]) j/, "$1")
    .replaceAll("−", "-")
    .match(/[+-]?\d+\.?\d*/g)
    .map(Number);

async function open(query) {
  const viewport = { width: 1366, height: 768 };
  const opened = await openPage(browser, `${app.origin}/runs/${run}?${query}`, { viewport });
  const cells = async (column) => {
    const texts = await opened
      .card("Markers")
      .locator(`tbody td:nth-child(${column + 2})`)
      .allInnerTexts();
    return texts.map(numbersIn);
  };
  return { ...opened, cells };
}

// The second marker lies outside the zoom.
const MARKERS = [5.8e9, 5.3e9];
const VIEW = `state=${LAST}&hz=${MARKERS[0]}&markers=${MARKERS[1]}&from=5.7e9&to=5.9e9`;

test("on Traces, every format of every marker is what the exported data give", async () => {
  const { page, cells } = await open(`${VIEW}&parameters=S11,S21`);
  for (const format of ["db", "phase", "unwrapped", "delay", "vswr", "resistance"]) {
    for (const plot of [1, 2]) await page.getByLabel(`Format of plot ${plot}`).selectOption(format);
    for (const [column, name] of ["S11", "S21"].entries()) {
      const wanted = MARKERS.map(pointAt).map((at) =>
        expectedCell(format, name, at, states[LAST][name].slice(0, at + 1)),
      );
      await eventually(() => cells(column)).toEqual(wanted);
    }
  }
});

test("on Against voltage too, where the plot, the table and the saved image agree", async () => {
  const { page, cells, button, card } = await open(`${VIEW}&tab=voltage`);
  const formats = { S11: ["db", "vswr", "resistance", "reactance"], S21: ["db"] };
  for (const [name, some] of Object.entries(formats)) {
    await page.getByLabel("Parameter").selectOption(name);
    for (const format of [...some, "phase", "delay", "unwrapped"]) {
      await page.getByLabel("Format").selectOption(format);
      const wanted = MARKERS.map(pointAt).map((at) => expectedCell(format, name, at, across(name, at)));
      await eventually(() => cells(0)).toEqual(wanted);
    }
  }
  const [[phase], [second]] = await cells(0);
  const plot = card("Unwrapped phase against V");
  const { width } = await plot.locator(".plot-area").boundingBox();
  await plot.locator(".plot-area").hover({ position: { x: width - 2, y: 40 } });
  const legend = async () => (await plot.locator(".legend b").allInnerTexts()).flatMap(numbersIn);
  await eventually(legend).toEqual([phase, second].map((each) => expect.closeTo(each, 1)));
  const image = await downloaded(page, button("Save Unwrapped phase by V as SVG"));
  expect(image.text).toContain(`S21 at V = 22 V ${phase.toFixed(1)}°`);

  await page.getByLabel("Relative to the chosen state").check();
  await eventually(() => cells(0)).toEqual([[0], [0]]);
});

test("a zoom changes no search, and moves no marker; a bare number is in hertz", async () => {
  const levels = states[LAST].S21.map(db);
  const peak = levels.indexOf(Math.max(...levels));
  const dip = states[LAST].hz[levels.indexOf(Math.min(...levels))];
  const [from, to] = [-1, 1].map((step) => {
    const { hz } = states[LAST];
    let at = peak;
    while (levels[at + step] >= levels[peak] - 3) at += step;
    const share = (levels[at] - levels[peak] + 3) / (levels[at] - levels[at + step]);
    return at + step in hz ? hz[at] + share * (hz[at + step] - hz[at]) : hz[at];
  });
  for (const tab of ["", "voltage"]) {
    const { page, button, card } = await open(`${VIEW}&tab=${tab}&parameters=S21&bandwidth=peak`);
    const [, width] = /([\d.]+) MHz wide/.exec(await card("Markers").getByRole("status").innerText());
    expect(width / ((to - from) / 1e6)).toBeCloseTo(1, 2);
    const positions = async () =>
      (await card("Markers").locator("tbody td:first-child").allInnerTexts()).map(numbersIn);
    const [first, second] = MARKERS.map((hz) => states[0].hz[pointAt(hz)] / 1e6);
    await button("Add marker").click();
    await button("Minimum").click();
    await eventually(positions).toEqual([
      [1, first],
      [2, second],
      [3, dip / 1e6],
    ]);
    await page.getByLabel("Marker", { exact: true }).fill("5.5");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText("5.5 GHz").waitFor();
    expect((await positions())[2]).toEqual([3, dip / 1e6]);
  }
});
