import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
export const PATIENCE_MS = 60_000;

export function launchChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const executablePath = process.env.TUNEBENCH_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("Install Chromium, or set TUNEBENCH_CHROMIUM to its path.");
  return chromium.launch({ executablePath, args: QUIET });
}

/**
 * A 1280-pixel page for the current test, which fails on any console error and on any request to another origin.
 * `complaints` holds them so far.
 */
export async function openPage(browser, url, options = {}) {
  const { origin } = new URL(url);
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, baseURL: origin, ...options });
  page.setDefaultTimeout(PATIENCE_MS);
  const complaints = [];
  page.on(
    "console",
    (message) => message.type() === "error" && complaints.push(`${message.text()} ${message.location().url}`),
  );
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.on("request", (request) => request.url().startsWith(origin) || complaints.push(`Foreign: ${request.url()}`));
  onTestFinished(async () => {
    const seen = [...complaints];
    await page.close();
    expect(seen).toEqual([]);
  });
  await page.goto(url);
  const button = (name) => page.getByRole("button", { name, exact: true });
  const card = (name) => page.getByRole("region", { name, exact: true });
  return { page, complaints, button, card };
}

/** Waits until `read` gives what the matcher that follows expects. */
export function eventually(read) {
  return expect.poll(read, { timeout: PATIENCE_MS, interval: 100 });
}

/** The name and bytes of the file that a click downloads. */
export async function downloaded(page, locator) {
  const [download] = await Promise.all([page.waitForEvent("download"), locator.click()]);
  const bytes = Buffer.concat(await (await download.createReadStream()).toArray());
  return { name: download.suggestedFilename(), bytes, text: String(bytes) };
}
