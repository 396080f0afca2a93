import { writeFileSync } from "node:fs";
import { join } from "node:path";
import pLimit from "p-limit";
import { expect, test } from "vitest";
import { openBias } from "../../drivers/bench.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { SCPI_SUPPLIES } from "../../drivers/supply/descriptions.js";
import { alterFirmware } from "../../sim/scpi/firmware.js";
import { serve } from "../../sim/transport/serve.js";
import { scratchFolder } from "../support/scratch.js";
import { simSupply } from "../support/supply.js";

const BOARD = `{ name: one, ports: [a, b], start: 1GHz, stop: 2GHz,
  parts: { C1: { type: varactor, nodes: [a, b], part: SMV1408, cathode: U, maxVolts: 12 } } }`;
/** A supply's default timeout is 2 s, so this many of them leave time to spare within 15 s. */
const MOST_TIMEOUTS = 6;

/** Takes a varactor to 5 V and back as a run does, on a supply whose firmware `alter` has changed. */
async function cycle(folder, name, alter, replace = undefined) {
  const { device, volts, history } = simSupply(name);
  const firmware = alterFirmware(device);
  alter(firmware);
  const server = await serve(device);
  const channel = /keithley/.test(name) ? 1 : 2;
  const psu = { resource: server.resource, driver: name, gap: 0, timeout: 1, replace };
  const settings = { board: "board.yaml", vna: {}, supplies: { psu }, bias: { U: { supply: "psu", channel } } };
  const path = join(folder, `${server.port}.yaml`);
  writeFileSync(path, JSON.stringify(settings));
  let [timeouts, reached, error] = [0, undefined, undefined];
  const trace = (_, direction, text) => direction === "!" && /^no (whole )?answer/.test(text) && timeouts++;
  const { bias, close } = await openBias(readBenchFile(path, { biasOnly: true }), { trace });
  try {
    await bias.start();
    await bias.moveTo({ U: 5 });
    await bias.confirm();
    reached = volts[channel];
  } catch (thrown) {
    error = thrown;
  }
  const waited = timeouts;
  await bias.makeSafe();
  await close();
  await server.close();
  const highest = Math.max(0, ...history.map(([, to]) => Math.abs(to)));
  return { heard: [...firmware.heard], error, reached, waited, highest, left: Object.values(volts) };
}

// One test for all supplies, so that their timeouts are sat out side by side.
test("each command of each SCPI supply, broken, is named or was optional", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "board.yaml"), BOARD);
  const faults = [];
  for (const name of Object.keys(SCPI_SUPPLIES)) {
    const { heard, reached } = await cycle(folder, name, () => {});
    expect(reached, name).toBeCloseTo(5, 2);
    // A query may also meet plain silence. Without an identity nothing shows that an instrument is there.
    for (const header of heard.filter((each) => each !== "*IDN?")) {
      for (const how of header.endsWith("?") ? ["refuse", "ignore"] : ["refuse"]) faults.push([name, how, header]);
    }
  }
  await pLimit(40).map(faults, async ([name, how, header]) => {
    const { error, reached, waited, highest, left } = await cycle(folder, name, (firmware) => firmware[how](header));
    const label = `${name}, ${how} ${header}: ${error?.message}`;
    if (error) {
      // An E3631A that is not in remote mode cannot be told from one that is switched off.
      const expected = header === "SYST:REM" ? { code: "no-answer" } : { code: "bad-command", transient: false };
      expect.soft(error, label).toMatchObject(expected);
      expect.soft(error.message, label).toContain(`replace: { "${header.replace("?", "")}": `);
    } else expect.soft(reached, label).toBeCloseTo(5, 2);
    if (error && how === "refuse") {
      const usual = header.replace("?", "");
      const respell = (firmware) => firmware.respell(usual, "OTHER:SPELLING");
      const mended = await cycle(folder, name, respell, { [usual]: "OTHER:SPELLING" });
      expect.soft([mended.error, mended.reached], `${label} With that line`).toEqual([undefined, expect.closeTo(5, 2)]);
    }
    expect.soft(waited, label).toBeLessThanOrEqual(MOST_TIMEOUTS);
    expect.soft(highest, label).toBeLessThan(5.01);
    expect.soft(left, label).toEqual([0, 0, 0, 0]);
  });
});
