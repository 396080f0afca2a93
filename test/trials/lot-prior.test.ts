import { expect, it } from "vitest";
import { boardOfLot } from "../../benchmarks/lots.js";
import { openStore } from "../../db/open.js";
import { objects } from "../../src/findings/finding.js";

/** Gives a way to test further boards of a lot whose first three have passed. */
async function begun(setup) {
  const store = openStore(":memory:");
  const lot = { residueDb: -55, ...setup, set: { points: "61", ...setup.set } };
  const next = (board, changes = {}) => boardOfLot(store, lot, board, changes);
  for (const board of [1, 2, 3]) expect(await next(board)).toMatchObject({ status: "done", lotBoards: 0 });
  return next;
}

function expectRight({ truths }) {
  const entries = truths();
  expect(entries).toHaveLength(5);
  for (const { entry, offDb, lostDb } of entries) {
    expect(lostDb).toBeLessThanOrEqual(Math.min(0.05, entry.atStakeDb));
    expect(Math.abs(offDb)).toBeLessThanOrEqual(entry.errorDb);
  }
}

it.each([
  ["a tight lot", { lot: 11, spread: 0.2 }],
  ["a wide lot on a noisy bench", { lot: 12, spread: 2, noiseDb: -45 }],
  ["boards with their antenna on", { lot: 13, spread: 1, connection: "antenna", set: { ports: "1" } }],
])("takes at most 12 sweeps from the fourth board on, for %s", async (_, setup) => {
  const next = await begun(setup);
  for (const board of [4, 5]) {
    const run = await next(board);
    expect(run).toMatchObject({ status: "done", lotBoards: board - 1, isUnlike: false });
    expect(run.sweeps).toBeLessThanOrEqual(12);
    expectRight(run);
  }
});

it("gives an unlike board more states, still names faults, and learns from neither", async () => {
  const next = await begun({ lot: 14, spread: 1 });
  const unlike = await next(4, { build: { coils: { L_p1: 1.3 } } });
  expect(unlike).toMatchObject({ status: "done", lotBoards: 0, isUnlike: true });
  expect(unlike.sweeps).toBeGreaterThan(16);
  expectRight(unlike);

  const objections = async (...board) => (await next(...board)).findings.filter(objects).map(({ code }) => code);
  expect(await objections(5, { build: { coils: { L_s2: 4 } } })).toContain("part-off");
  expect(await objections(6, { connection: "reversed" })).toEqual(["turned-round"]);
  expect(await next(7)).toMatchObject({ status: "done", lotBoards: 3 });
  expect(await objections(7, { serial: "not changed", noiseSeed: 99 })).toEqual(["same-board"]);
});
