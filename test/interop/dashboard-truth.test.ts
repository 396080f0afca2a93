import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { expectSafe, runningBench } from "../support/running.js";
import { eventually, launchChromium, openPage } from "./browser.js";

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** A page gives up a state 2.5 s after it came, so nothing on show may be much older. */
const LAG_MS = 3500;
/** The sources' errors, and the rounding of a range. */
const SLACK_VOLTS = 0.1;
const LAPTOP = { viewport: { width: 1366, height: 768 } };

/** A simulated bench with a dashboard, and with the `history` of its true voltages. */
async function benchOnShow(options = {}, body = undefined) {
  const history = [];
  const record = () => history.push({ at: performance.now(), bias: bench.bias() });
  let bench;
  bench = await runningBench({ ...options, onChange: () => bench && record() });
  record();
  const flags = body ? ["--procedure", bench.procedure(body)] : [];
  let [server, origin] = [undefined, undefined];
  async function serve() {
    server = bench.start("serve", "--port", origin ? new URL(origin).port : "0", ...flags);
    [, origin] = await server.printed(/(http:\S+)\/\n/);
  }
  await serve();
  async function open(path) {
    const opened = await openPage(browser, origin + path, LAPTOP);
    const now = opened.card("Now");
    const meter = (name) => now.locator("dl > div", { hasText: name }).locator("dd").innerText();
    await now.waitFor();
    return { ...opened, now, meter, lies: watchForLies(opened.page, history) };
  }
  function runs() {
    const store = openStore(bench.db);
    onTestFinished(store.close);
    return store.runs().toReversed();
  }
  return { bench, open, serve, runs, kill: () => server.child.kill("SIGKILL") };
}

/** Reads the page again and again. The function that it returns ends that, and lists whatever was not true. */
function watchForLies(page, history) {
  const lies = [];
  let [watching, looks] = [true, 0];
  const watched = (async () => {
    for (; watching; await sleep(100)) {
      const from = performance.now() - LAG_MS;
      const seen = await page.evaluate(() => ({
        text: document.body.textContent,
        meters: [...document.querySelectorAll(".voltmeters > div")].map(({ children }) =>
          [...children].map(({ textContent }) => textContent),
        ),
      }));
      const lately = history
        .slice(
          Math.max(
            0,
            history.findLastIndex(({ at }) => at < from),
          ),
        )
        .map(({ bias }) => bias);
      for (const [name, value] of seen.meters.filter(([name, value]) => name in lately[0] && value !== "unknown")) {
        const [low, high = low] = value
          .replaceAll("−", "-")
          .match(/-?[\d.]+/g)
          .map(Number);
        const isTrue = lately.some((bias) => bias[name] > low - SLACK_VOLTS && bias[name] < high + SLACK_VOLTS);
        if (!isTrue) lies.push(`${name} showed ${value} at ${lately.at(-1)[name]} V`);
        looks++;
      }
      const wasZero = lately.some((bias) => Object.values(bias).every((volts) => Math.abs(volts) < SLACK_VOLTS));
      // A source that does not answer is said to have been "last known at 0 V", which claims nothing of the present.
      const [claim] = /.{0,40}((?<!last known) (at|set to) (0 V|zero)|safe state)/.exec(seen.text) ?? [];
      if (claim && !wasZero) lies.push(`0 V was claimed in: ${claim}`);
    }
  })().catch((error) => watching && lies.push(error.message));
  return async () => {
    await eventually(() => looks).toBeGreaterThan(10);
    watching = false;
    await watched;
    return [...new Set(lies)];
  };
}

/** Two clicks on one spot that the browser does not take for a double click, so that only the page can. */
async function clickTwice(page, locator) {
  await locator.click({ trial: true });
  const { x, y, width, height } = await locator.boundingBox();
  await page.evaluate(
    async ([x, y]) => {
      const click = new MouseEvent("click", { bubbles: true, cancelable: true, detail: 1 });
      for (let count = 0; count < 2; count++) {
        document.elementFromPoint(x, y).dispatchEvent(click);
        await new Promise((resolve) => setTimeout(resolve, 200));
      }
    },
    [x + width / 2, y + height / 2],
  );
}

/** The browser itself logs each request that failed or was refused. */
async function closeAfterFailedRequests(page, complaints) {
  await page.close();
  expect(complaints.splice(0).filter((text) => !text.includes("Failed to load resource"))).toEqual([]);
}

test("the meters are true throughout a slow sweep, and unknown once its bias board is lost", async () => {
  const { bench, open, runs } = await benchOnShow({ realtime: true });
  const { page, button, card, now, meter, lies } = await open("/bench?set.ifbw=100&set.points=301&set.order=given");
  await page.getByRole("note").getByText("27 states").waitFor();
  expect((await page.getByLabel("Board serial").boundingBox()).y).toBeLessThan(300);
  await button("Outputs off").click();
  await page.locator(".banner.good").waitFor();
  await page.getByLabel("U_DC1 (V)").fill("12,0");
  await button("Start").dblclick();
  await now.getByText("starting", { exact: true }).waitFor();
  expect(await page.locator(".banner").count()).toBe(0);

  // The first sweep takes six seconds, and nothing is stored before its end.
  await eventually(() => meter("U_DC1")).toBe("12.00 V");
  expect(bench.bias().U_DC1).toBeCloseTo(12, 1);
  await now.getByText(/read 1[12]\.\d\d V, [3-9] s ago/).waitFor();
  expect(runs()).toMatchObject([{ states: 0 }]);

  bench.inject("unplug", "dac");
  await eventually(() => meter("U_DC1")).toBe("unknown");
  await card("Latest run").getByText("failed", { exact: true }).waitFor();
  await page.locator(".banner.bad").getByText("left live").waitFor();
  await card("Latest run").getByText("still-live").waitFor();
  bench.mend();
  await eventually(() => meter("U_DC1")).toMatch(/^1[12]\.\d\d V/);
  await button("Outputs off").click();
  await page.locator(".banner.good").waitFor();
  await eventually(() => page.getByText(/left live|still be live/).count()).toBe(0);
  expectSafe(bench);
  expect(runs()).toHaveLength(1);
  await card("Latest run").getByRole("link", { name: "Run 1" }).click();
  await page.getByRole("heading", { name: "Run 1" }).waitFor();
  expect(await page.locator(".notice code").allInnerTexts()).toEqual(["no-answer"]);
  expect(await lies()).toEqual([]);
});

test("a voltage that no meter reads is shown as set", async () => {
  const { open } = await benchOnShow({ readBack: false });
  const { page, button, now, meter, lies } = await open("/bench?tab=hold&set.points=11");
  await page.getByText("outputs set to 0 V").waitFor();
  await page.getByRole("slider", { name: "U_DC1" }).fill("7");
  await button("Hold this state").click();
  await eventually(() => meter("U_DC1")).toBe("7.00 V");
  expect(await now.locator("dl small").allInnerTexts()).toEqual([...Array(3).fill("as set, not read back"), ""]);
  await button("Release and ramp down").click();
  await page.getByText("outputs set to 0 V").waitFor();
  expect(await lies()).toEqual([]);
});

test("a hold belongs to one tab and has a serial, and ends with a killed server", async () => {
  const { bench, open, serve, runs, kill } = await benchOnShow({ calibrated: [] });
  const { page, button, now, meter, lies, complaints } = await open("/bench?tab=hold&serial=SN-002&set.points=11");
  await page.getByRole("slider", { name: "U_DC1" }).fill("7");
  await clickTwice(page, button("Hold this state"));
  await button("Freeze trace").click();

  const second = await open("/bench?tab=hold");
  const slider = second.page.getByRole("slider", { name: "U_DC1" });
  await second.now.getByText("hold · SN-002").waitFor();
  expect([await slider.inputValue(), await slider.isDisabled()]).toEqual(["7", true]);
  const bias = { U_DC1: 1, U_DC2: 0, U_DC3: 0 };
  const takeOver = await second.page.request.post("/api/bench/hold", { data: { bias, tab: "another" } });
  expect((await takeOver.json()).code).toBe("held-elsewhere");
  await second.button("Freeze trace").waitFor();
  expect(await second.lies()).toEqual([]);
  await second.page.goto("about:blank");

  await button("Keep").click();
  await page.getByRole("alert").getByText('field "Accept"').waitFor();
  expect(bench.bias().U_DC1).toBeCloseTo(7, 1);
  await page.getByLabel("Accept").fill("uncorrected");
  await clickTwice(page, button("Keep"));
  await page.getByText("1 state kept in run 1").waitFor();

  await clickTwice(page, button("Pause"));
  await eventually(() => meter("U_DC1")).toBe("0.00 V");
  await page.getByRole("link", { name: "History" }).click();
  await page.getByRole("link", { name: "The bench now" }).click();
  await page.getByText(/^Frozen at/).waitFor();
  await button("Continue run").click();
  await page.getByText("live", { exact: true }).waitFor();
  expect(runs()).toMatchObject([{ serial: "SN-002", states: 1 }]);

  kill();
  await eventually(() => meter("U_DC1")).toBe("unknown");
  expect(await page.getByText(/^(live|running|outputs on)$/).count()).toBe(0);
  await serve();
  await now.getByText("The bench is free").waitFor();
  await eventually(() => meter("U_DC1")).toBe("0.00 V");
  await page.getByText("server stopped").waitFor();
  expect(await page.locator(".banner").count()).toBe(0);
  expectSafe(bench);
  expect(await lies()).toEqual([]);
  await closeAfterFailedRequests(page, complaints);
});

test("queued serials ask for their boards, a prompt is answered once, and a killed server's queue is told of", async () => {
  const body = `await prompt("First step"); await prompt("Second step");
    await bench.apply(BIAS); await ask("Read the meter", { unit: "V", expected: 10 });`;
  const { bench, open, serve, runs, kill } = await benchOnShow({}, body);
  const { page, button, card, meter, lies, complaints } = await open("/bench?procedure=own");
  for (const serial of ["SN-1", "SN-2", "SN-3"]) {
    await page.getByLabel("Board serial").fill(serial);
    await clickTwice(page, button(serial === "SN-1" ? "Start" : "Add to queue"));
  }
  const rows = () => card("Queue").locator("b").allInnerTexts();
  await eventually(rows).toEqual(["own · SN-1", "own · SN-2", "own · SN-3"]);
  await clickTwice(page, button("Continue"));
  await page.getByText("Second step").waitFor();
  expect(bench.changes.every(({ across }) => Math.abs(across.C1) < SLACK_VOLTS)).toBe(true);
  await button("Continue").dblclick();
  await eventually(() => meter("U_DC2")).toBe("−4.00 V");
  await clickTwice(page, button("Abort"));

  await page.locator(".banner", { hasText: "Put board SN-2" }).getByText("outputs at 0 V").waitFor();
  expectSafe(bench);
  expect(runs()).toMatchObject([{ serial: "SN-1", status: "aborted" }]);
  for (const next of ["First step", "Second step", "Read the meter"]) {
    await button("Continue").click();
    await page.getByText(next).waitFor();
  }

  kill();
  await eventually(() => meter("U_DC1")).toBe("unknown");
  await serve();
  await eventually(() => meter("U_DC1")).toBe("10.00 V");
  await eventually(rows).toEqual(["own · SN-3"]);
  await card("Queue").getByText("never ran").waitFor();
  await button("Abort").click();
  await button("Resume").waitFor();
  expect(await lies()).toEqual([]);
  await page.reload();
  await card("Latest run").getByRole("link", { name: "Run 2" }).waitFor();
  await button("Resume").waitFor();
  expectSafe(bench);
  expect(runs().map(({ serial }) => serial)).toEqual(["SN-1", "SN-2"]);
  await closeAfterFailedRequests(page, complaints);
});
