import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { openVna } from "../../drivers/vna/open.js";
import { errorBoxes } from "../../sim/vna/error-boxes.js";
import { analyserContract } from "../drivers/vna/contract.js";
import { errorAgainst, lopsided, PLAIN_SWEEP, simAnalyser } from "../support/analyser.js";
import { scratchFolder } from "../support/scratch.js";

describe.each(["nanovna", "nanovna-original", "nanovna-v2"])("%s on a socat pseudo-terminal", (name) => {
  const SHORT_SWEEP = { ...PLAIN_SWEEP, segments: [{ startHz: 1e9, stopHz: 2e9, points: 11 }] };
  const start = async (options = {}) => {
    const sim = await simAnalyser(name, { splitSeed: 4, ...options });
    const path = join(scratchFolder(), "tty");
    const socat = spawn("socat", [`pty,raw,echo=0,link=${path}`, `tcp:127.0.0.1:${sim.server.port},nodelay`]);
    onTestFinished(() => void socat.kill());
    await once(socat, "spawn");
    await vi.waitUntil(() => existsSync(path), { timeout: 30_000 });
    const vna = await openVna(`ASRL${path}::INSTR`, { name: "vna", timeoutMs: 1500 });
    onTestFinished(() => vna.close());
    return { ...sim, vna };
  };
  const verify = (raw, gain = 1) => {
    const dut = lopsided(raw.frequencies, gain);
    expect(errorAgainst(raw, name === "nanovna-v2" ? errorBoxes(1)(dut) : dut.s)).toBeLessThan(-50);
  };

  analyserContract(async () => (await start()).vna, verify);

  test("never takes a scan that comes late for the next one", async () => {
    const { vna, server, board } = await start();
    await vna.configure(SHORT_SWEEP);
    board.dut = (hz) => {
      server.inject("late");
      board.dut = lopsided;
      return lopsided(hz);
    };
    await expect(vna.sweep()).rejects.toMatchObject({ transient: true });
    board.dut = (hz) => lopsided(hz, -1);
    verify((await vna.sweep()).raw, -1);
  });

  test("waits out a sweep that was stopped, even past the link's timeout", async () => {
    const { vna, board } = await start({ realtime: true });
    await vna.configure({ ...PLAIN_SWEEP, segments: [{ startHz: 1e9, stopHz: 2e9, points: 41 }], ifbwHz: 30 });
    const abort = new AbortController();
    board.dut = (hz) => {
      abort.abort(new Error("stopped"));
      return lopsided(hz);
    };
    await expect(vna.sweep(abort.signal)).rejects.toThrow("stopped");
    board.dut = (hz) => lopsided(hz, -1);
    await vna.reconnect();
    await vna.configure(SHORT_SWEEP);
    verify((await vna.sweep()).raw, -1);
  });
});
