import { expect, it } from "vitest";
import { bringUp } from "../../support/supply.js";
import { coded } from "../coded.js";

/** The varactors' safety margin; every supported supply is specified to better than this at these voltages. */
const TOLERANCE_VOLTS = 0.05;

const numbers = (supply) => supply.channels.map((_, index) => index + 1);
const settings = (supply) => Promise.all(numbers(supply).map((channel) => supply.setting(channel)));

async function settlesAt(supply, channel, volts) {
  const error = async () => Math.abs((await supply.measure(channel)).volts - volts);
  await expect.poll(error, { timeout: 30_000, interval: 100 }).toBeLessThan(TOLERANCE_VOLTS);
}

/**
 * What every supply promises without an output being touched. `open()` gives a `supply` that lasts for the test, and
 * from a simulator also the true `volts`, their `history`, and whether it is `flawed`.
 */
export function readingContract(open) {
  it("describes itself, and reads every channel without changing any", async () => {
    const { supply, history = [] } = await open();
    expect(supply.identity).toMatch(/^[ -~]{8,}$/);
    expect(supply.channels.length).toBeGreaterThan(0);
    const before = await settings(supply);
    for (const [index, { minVolts, maxVolts, stepVolts }] of supply.channels.entries()) {
      expect(minVolts <= 0 && maxVolts >= 0 && maxVolts - minVolts > 100 * stepVolts).toBe(true);
      const { volts, state } = await supply.measure(index + 1);
      expect(volts).toBeGreaterThan(minVolts - 1);
      expect(volts).toBeLessThan(maxVolts + 1);
      if (!before[index].on) expect(["off", "tripped"]).toContain(state);
    }
    await supply.reconnect();
    expect(await settings(supply)).toEqual(before);
    expect(history).toEqual([]);
  });
}

/** What every supply promises of its outputs. They go up to 3 V, so nothing may be connected to them. */
export function drivingContract(open) {
  async function onEachChannel(test) {
    const { supply, volts, flawed } = await open();
    for (const channel of numbers(supply)) {
      const { minVolts, maxVolts, stepVolts } = supply.channels[channel - 1];
      const signs = [minVolts, maxVolts].filter(Boolean).map(Math.sign);
      await test({ supply, channel, signs, stepVolts, truth: volts, flawed }).finally(() => supply.makeSafe(channel));
    }
  }

  it("sets, measures and makes safe each channel, in each sign, whatever it was left at", () =>
    onEachChannel(async ({ supply, channel, signs, stepVolts, truth, flawed }) => {
      for (const volts of signs.flatMap((sign) => [sign * 3, sign * 1.23])) {
        await bringUp(supply, channel, volts);
        const setting = await supply.setting(channel);
        expect(setting.on).toBe(true);
        expect(Math.abs(setting.volts - volts)).toBeLessThan(stepVolts);
        await settlesAt(supply, channel, volts);
        expect((await supply.measure(channel)).state).toBe("regulating");
        if (truth)
          expect(truth).toEqual({ 1: 0, 2: 0, 3: 0, 4: 0, [channel]: expect.closeTo(volts, flawed ? 1.5 : 2) });
      }
      await supply.makeSafe(channel);
      expect(await supply.setting(channel)).toEqual({ volts: 0, on: supply.safeState === "on-at-zero" });
      await settlesAt(supply, channel, 0);
    }));

  it("keeps apart calls that are made at once", async () => {
    const { supply } = await open();
    const wanted = supply.channels.map(({ maxVolts }, index) => (maxVolts > 0 ? 0.3 : -0.3) * (index + 1));
    try {
      await Promise.all(wanted.map((volts, index) => bringUp(supply, index + 1, volts)));
      expect(await settings(supply)).toEqual(wanted.map((volts) => ({ volts: expect.closeTo(volts, 2), on: true })));
    } finally {
      await Promise.all(numbers(supply).map((channel) => supply.makeSafe(channel)));
    }
  });

  it("takes limits beyond its own as the nearest that it has", () =>
    onEachChannel(async ({ supply, channel }) => {
      await supply.setVolts(channel, 0);
      await expect(supply.protect(channel, { amperes: 1e3, overVolts: 1e3 })).resolves.toBeUndefined();
      await expect(supply.protect(channel, { amperes: 1e-9, overVolts: 0 })).resolves.toBeUndefined();
    }));

  it("refuses a channel or voltage that it lacks, and stays as it was", () =>
    onEachChannel(async ({ supply, channel }) => {
      const { minVolts, maxVolts } = supply.channels[channel - 1];
      const before = await supply.setting(channel);
      for (const volts of [minVolts - 0.01, maxVolts + 0.01, Number.NaN]) {
        await expect(supply.setVolts(channel, volts)).rejects.toThrow(coded("setting-out-of-range"));
      }
      for (const missing of [0, 1.5, supply.channels.length + 1]) {
        await expect(supply.switchOn(missing)).rejects.toThrow(coded("setting-out-of-range"));
      }
      expect(await supply.setting(channel)).toEqual(before);
    }));
}
