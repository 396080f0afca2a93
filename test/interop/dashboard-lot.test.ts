import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ask } from "../support/dashboard.js";
import { expectSafe, runningBench } from "../support/running.js";
import { eventually, launchChromium, openPage } from "./browser.js";

const QUICK = "set.bands=B20&set.points=41&set.start=700MHz&set.stop=1GHz&set.budget=8";

test("a lot is tested with a scanner alone, and only the server's own command runs", async () => {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const bench = await runningBench();
  const [flashed, planted] = ["flashed", "planted"].map((name) => join(bench.folder, name));
  const after = `echo "$TUNEBENCH_SERIAL" >> "${flashed}"; test "$TUNEBENCH_SERIAL" != "<b>B"`;
  const [, origin] = await bench.start("serve", "--port", "0", "--after", after).printed(/(http:\S+)\/\n/);
  const { page, card } = await openPage(browser, `${origin}/bench?tab=lot&lot=L7&${QUICK}`);
  const verdict = () => eventually(() => card("Verdict").innerText());
  const scan = async (keys) => {
    await page.getByText("The voltages are at zero.").waitFor();
    expectSafe(bench);
    await page.keyboard.type(keys);
  };

  await scan("A\n\n");
  await verdict().toMatch(/PASS\s+A\s.*It took [\d.]+ s\. 1 of 1 board passed/s);
  await scan("A\n");
  await verdict().toMatch(/Done before.*tick "Retest"/s);
  await scan("<b>B\n");
  await verdict().toMatch(/Measure again\s+<b>B\s.*still connected.*yield of 100 %/s);
  bench.swap("B");
  await scan("<b>B\n");
  await verdict().toMatch(/FAIL\s+<b>B\s.*exit code 1.*yield of 50 %/s);
  await page.reload();
  await eventually(() => card("Boards of lot L7").innerText()).toMatch(/<b>B\s.*fail.*A\s.*pass/s);
  expect(readFileSync(flashed, "utf8")).toBe("A\n<b>B\n");

  const command = `touch "${planted}"`;
  const requests = [
    ["/api/bench/lot", { tag: "L7", serial: "C", after: command }],
    ["/api/bench/lot", { tag: "L7", serial: "C", parameters: { after: command } }],
    ["/api/bench/jobs", { procedure: "recalibrate", after: command }],
  ];
  for (const [path, json] of requests) expect((await ask(origin, "POST", path, { json })).status).toBe(400);
  expect(existsSync(planted)).toBe(false);
});
