import { expect, onTestFinished, test, vi } from "vitest";
import { IDLE_MS, Pool } from "../../web/server/workers/pool.js";

test("a request gets a worker of its own beside a long job, and only one small worker stays when all is idle", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const pool = new Pool("never-opened.db");
  onTestFinished(() => pool.close().finally(() => vi.useRealTimers()));
  const used = [];
  const use = (lane, then) =>
    pool.use(lane, async (worker) => {
      used.push(worker);
      await then?.();
    });
  await use("job", () => use("quick"));
  const [large, small] = used;
  expect(large).not.toBe(small);
  [large.bytes, small.bytes] = [400e6, 70e6];
  vi.advanceTimersByTime(IDLE_MS);
  expect([large.process.connected, small.process.connected]).toEqual([false, true]);
  await use("analysis");
  expect(used[2]).toBe(small);
});
