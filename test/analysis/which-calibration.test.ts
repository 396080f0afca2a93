import { expect, test } from "vitest";
import { whichCalibration } from "../../src/analysis/which-calibration.js";

const frequencies = Float64Array.of(1e9, 2e9);
const analyser = { name: "vna", resource: "/dev/ttyACM0", identity: "NanoVNA V2" };
const setup = {
  frequencies,
  parameters: ["S11", "S21"],
  correction: "off",
  corrections: { by: "analyser", parameters: { S11: "off", S21: "off" } },
  powerDbm: null,
};
const sweep = { analyser, benchPath: "/lab/a.yaml", setup };

function made(id, { path = "/lab/a.yaml", resource = analyser.resource } = {}) {
  const madeWith = { bench: { path }, instruments: [{ ...analyser, resource }], setup };
  return { id, instrument: analyser.identity, calibration: { method: "one-path", frequencies }, madeWith };
}
const imported = { ...made(3), madeWith: undefined };
const elsewhere = made(2, { path: "/lab/b.yaml", resource: "/dev/ttyACM1" });

test("newer calibrations from an archive or another bench do not displace this bench's", () => {
  expect(whichCalibration([imported, elsewhere, made(1)], sweep, "auto")).toMatchObject({
    calibration: { id: 1 },
    findings: [],
  });
});

test.each([
  [imported, /came in an archive/],
  [elsewhere, /another bench \(\/lab\/b.yaml/],
])("a foreign calibration is named, and used only by its number", (candidate, origin) => {
  expect(whichCalibration([candidate], sweep, "auto")).toEqual({
    findings: [expect.objectContaining({ code: "calibration-passed-over", message: expect.stringMatching(origin) })],
  });
  expect(whichCalibration([candidate], sweep, candidate.id)).toMatchObject({
    calibration: candidate,
    findings: [{ code: "calibration-differs" }],
  });
});

test.each([{ path: "/lab/other-board.yaml" }, { resource: "/dev/ttyACM1" }])(
  "it is the same bench with %j",
  (change) => {
    expect(whichCalibration([made(1, change)], sweep, "auto").calibration.id).toBe(1);
  },
);

test("a calibration of raw traces is not applied to traces that the analyser partly corrects", () => {
  const corrections = { by: "analyser", parameters: { S11: "on", S21: "off" } };
  expect(whichCalibration([made(1)], { ...sweep, setup: { ...setup, corrections } }, "auto")).toEqual({ findings: [] });
});
