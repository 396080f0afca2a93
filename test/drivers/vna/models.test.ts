import { expect, test } from "vitest";
import { scpiVna, vnaDescriptions } from "../../../index.js";
import { alterFirmware } from "../../../sim/scpi/firmware.js";
import { correctionFindings } from "../../../src/records/correction.js";
import { errorAgainst, lopsided, PLAIN_SWEEP, simAnalyser } from "../../support/analyser.js";
import { coded, found } from "../coded.js";

const sweep = (startHz, stopHz, points = 11) => ({ ...PLAIN_SWEEP, segments: [{ startHz, stopHz, points }] });

/** Sweeps once, holds the trace against the truth, and gives the set-up. */
async function measure(vna, settings = sweep(1e9, 2e9)) {
  const setup = await vna.configure(settings);
  const { raw } = await vna.sweep();
  expect(errorAgainst(raw, lopsided(raw.frequencies).s)).toBeLessThan(-50);
  return setup;
}

test.each([false, true])(
  "an 8753 that cannot reverse measures one path (it does not say so: %s)",
  async (alternate) => {
    const vna = await (await simAnalyser("hp8753c", { alternate })).open();
    expect((await measure(vna)).parameters).toEqual(["S11", "S21"]);
  },
);

test.each(["pna", "hp8753", "librevna"])("onePath keeps a %s from reversing", async (name) => {
  const vna = await (await simAnalyser(name)).open({ onePath: true });
  expect(vna.limits.onePath).toBe(true);
  expect((await measure(vna)).parameters).toEqual(["S11", "S21"]);
});

test("an R&S with only its factory calibration is uncorrected, although it says that correction is on", async () => {
  const { say, open } = await simAnalyser("znb", { calibrated: [] });
  expect(await say("SENS:CORR:STAT?;SST?")).toBe("1;''\n");
  const vna = await open();
  expect(await vna.correction()).toBe("off");
  const { corrections } = await vna.configure(PLAIN_SWEEP);
  expect(correctionFindings(corrections)).toEqual([found("uncorrected", { all: true })]);
});

test("a FieldFox whose firmware has no trigger is refused on opening", async () => {
  const { device, open } = await simAnalyser("fieldfox");
  const firmware = alterFirmware(device);
  for (const header of ["INIT:CONT?", "INIT:CONT", "INIT:IMM", "CALC:PAR:COUN", "CALC:PAR1:DEF"])
    firmware.refuse(header);
  await expect(open()).rejects.toThrow(coded("instrument-not-ready", {}, { transient: false }));
});

test.each([
  [false, { minHz: 50e3, maxHz: 3e9, maxPoints: 201, onePath: true }],
  [true, { minHz: 1e6, maxHz: 6e9, maxPoints: 801, onePath: true }],
])("a NanoVNA-F (V3: %s) reaches the top of its range, with any number of points", async (alternate, limits) => {
  const vna = await (await simAnalyser("nanovna-f", { alternate })).open();
  expect(vna.limits).toEqual(limits);
  for (const points of [1, 2, 4, 10, limits.maxPoints + 1]) {
    const { frequencies } = await measure(vna, sweep(points === 1 ? limits.maxHz : 2.9e9, limits.maxHz, points));
    expect([frequencies.length, frequencies.at(-1)]).toEqual([points, limits.maxHz]);
  }
});

test("an Anritsu's refusal of a value is final, although it has no number", async () => {
  const vna = await (await simAnalyser("shockline", { alternate: true })).open();
  await expect(vna.configure({ ...PLAIN_SWEEP, ifbwHz: 1e6 })).rejects.toThrow(coded("setting-out-of-range"));
});

test.each([
  ["ena", "SENS1:BWID", "SENS1:BAND"],
  ["znb", "SOUR1:POW", "SOUR1:POW:LEV"],
  ["pna", "SENS1:SWE:MODE", "SENSE:SWEEP:MODE"],
  ["librevna", "VNA:STIM:LVL", "VNA:STIMULUS:LVL"],
])("a %s that spells %s otherwise works with the line that its refusal shows", async (name, header, theirs) => {
  const { device, open } = await simAnalyser(name);
  alterFirmware(device).respell(header, theirs);
  const refused = await open({ timeoutMs: 500 });
  await expect(refused.configure(PLAIN_SWEEP)).rejects.toThrow(`replace: { "${header}": `);
  await refused.close();
  await measure(await open({ replace: { [header]: theirs } }));
});

test.each(["TRIG:SING", "CALC1:PAR2:DEF", "CALC1:PAR2:SEL"])("replace cannot do away with %s", async (header) => {
  const vna = await (await simAnalyser("ena")).open({ replace: { [header]: "" } });
  await expect(vna.configure(PLAIN_SWEEP)).rejects.toThrow(coded("command-needed", { header }));
});

test("a built-in description can be extended", async () => {
  const driver = scpiVna({ ...vnaDescriptions.cmt, read: (parameter) => [`SENS1:DATA:CORR? ${parameter}`] });
  const { device, open } = await simAnalyser("cmt");
  const { heard } = alterFirmware(device);
  await measure(await open({ driver }));
  expect([heard.has("SENS1:DATA:CORR?"), heard.has("CALC1:DATA:SDAT?")]).toEqual([true, false]);
});
