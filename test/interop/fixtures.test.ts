import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readNetwork } from "../../src/formats/read.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { residual } from "../../src/model/residual.js";
import { fixtureRemover } from "../../src/rf/correction/fixture.js";
import { pointsWithin, selectPoints } from "../../src/rf/network.js";
import { cli } from "../support/cli.js";
import { codesOf } from "../support/findings.js";
import { scratchFolder } from "../support/scratch.js";
import { sample } from "./environment.js";

// Measured sets, with the device as scikit-rf 2 de-embeds it.

const read = (path) => readNetwork(readFileSync(path), path);
const within = (network, span) => selectPoints(network, pointsWithin(network.frequencies, ...span));

async function compared(set, device, span, flags) {
  const out = scratchFolder();
  const { files, findings } = (await cli(["fixture", ...flags, "--out", out, "--json"])).json();
  const remove = fixtureRemover(files.map((file) => ({ network: read(file) })));
  const [measured, expected] = [device, "expected-dut.s2p"].map((name) =>
    within(read(sample("fixtures", set, name)), span),
  );
  return { worstDb: residual([[remove(measured), expected]]).maxDb, codes: codesOf(findings), out };
}

test("a measured 2x-thru agrees, whole and cut to 0.69 to 2.7 GHz", async () => {
  const span = [0.69e9, 2.7e9];
  const [whole, cut] = [sample("fixtures", "2x-thru", "MSL100.s2p"), join(scratchFolder(), "cut.s2p")];
  writeFileSync(cut, writeTouchstone(within(read(whole), span)));
  for (const thru of [whole, cut]) {
    const { worstDb, codes } = await compared("2x-thru", "MSL200.s2p", span, ["--thru", thru]);
    expect(worstDb).toBeLessThan(-35);
    expect(codes.includes("too-narrow-to-gate")).toBe(thru === cut);
  }
});

test.each([[["0_5", "4_0", "8_5"]], [["4_0"]]])("raw TRL standards agree, with the lines %j", async (lengths) => {
  const [thru, ...lines] = ["0_0", ...lengths].map((length) => sample("fixtures", "trl", `trl_line_${length}mm.s2p`));
  const open = sample("fixtures", "trl", "trl_open_0_0mm.s2p");
  const flags = ["--thru", thru, "--reflect", open, "--reflect-is", "open", "--line", ...lines];
  const { worstDb, codes, out } = await compared("trl", "dut_stepline.s2p", [3e9, 21e9], flags);
  expect(worstDb).toBeLessThan(-35);
  expect(codes).toContain("line-out-of-range");
  // The files pass on where they cannot be trusted.
  const device = sample("fixtures", "trl", "dut_stepline.s2p");
  const { stderr } = await cli(["import", device, "--fixtures", out, "--db", join(out, "runs.db")]);
  expect(stderr).toMatch(/cannot be trusted at 1 GHz to .*\[fixture-out-of-range\]/);
});
