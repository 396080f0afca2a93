import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { report } from "../../src/analysis/report/report.js";
import { piBoard, storeRecalibration } from "../support/history.js";
import { launchChromium } from "./browser.js";

/** A4 less the report's margins of 14 mm, in CSS pixels. */
const PRINTED_WIDTH = 688;

test("reports show users' text as text, fetch nothing, and fit a printed page", async () => {
  const store = openStore(":memory:");
  const text = `<b id="typed">${"W".repeat(60)}</b>`;
  for (const [at, serial] of [text, "PT-2026-0001", "PT-2026-0002"].entries()) {
    const gains = Object.fromEntries(piBoard.bands.map(({ name }) => [name, at === 0 ? -4 : -1]));
    storeRecalibration(store, { serial, gains, notes: text, tags: ["lot"] });
  }
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: PRINTED_WIDTH, height: 900 } });
  const complaints = [];
  page.on("request", (request) => complaints.push(request.url()));
  page.on("console", (message) => complaints.push(message.text()));
  await page.emulateMedia({ media: "print" });
  for (const subject of [{ run: 1 }, { tag: "lot" }]) {
    await page.setContent(report(store, subject).html);
    expect(await page.locator("body").innerText()).toContain(text);
    expect(await page.locator("#typed").count()).toBe(0);
    expect(await page.locator("svg path").count()).toBeGreaterThan(10);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(PRINTED_WIDTH);
  }
  expect(complaints).toEqual([]);
});
