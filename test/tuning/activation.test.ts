import { expect, test } from "vitest";
import { mayActivate } from "../../src/tuning/activation.js";

const passed = { id: 4, verification: { run: 2, passed: true } };
const failed = { id: 4, verification: { run: 2, passed: false } };

test("a run activates only a table that passed its verification", () => {
  expect(mayActivate(passed, "run")).toEqual({ allowed: true, reasons: [] });
  expect(mayActivate(failed, "run")).toEqual({
    allowed: false,
    reasons: ["Table 4 failed its verification in run 2."],
  });
});

test("the user may overrule, and is told what speaks against the table", () => {
  expect(mayActivate(failed, "user")).toMatchObject({ allowed: true, reasons: [expect.stringMatching(/failed/)] });
  expect(mayActivate({ id: 4, verification: null }, "user").reasons[0]).toMatch(/never measured/);
});

test("a run does not activate a table from bad traces, or displace a newer one, but the user may", () => {
  for (const candidate of [
    { ...passed, correctionFault: "The traces are raw." },
    { ...passed, overtakenBy: 3 },
  ]) {
    expect(mayActivate(candidate, "run")).toMatchObject({ allowed: false, reasons: [expect.any(String)] });
    expect(mayActivate(candidate, "user").allowed).toBe(true);
  }
});

test("an archive never changes the active table", () => {
  expect(mayActivate(passed, "archive").allowed).toBe(false);
});
