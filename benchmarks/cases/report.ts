import { join } from "node:path";
import { withStore } from "../../db/open.js";
import type { Store } from "../../src/records/store.js";
import { runCommand, withSimulator } from "../command.js";
import { atMostRow, formatMs, type Row, sideBySide } from "../measure.js";

const ROUNDS = 5;
const GOAL_MS = 5000;

/** The whole `report` command on 100 boards, each a copy of one recalibration of the simulated board in all its bands. */
export default function report(): Promise<Row[]> {
  return withSimulator([], async ({ folder, bench }) => {
    const db = join(folder, "batch.db");
    await runCommand(["run", "recalibrate", "--bench", bench, "--db", db]);
    withStore(db, (store) => store.transaction(() => copyRun(store, 100)));
    const side = (tag: string, boards: number) => async (): Promise<number> => {
      const { ms, stdout } = await runCommand([
        "report",
        "--tag",
        tag,
        "--db",
        db,
        "--out",
        join(folder, "r.html"),
        "--json",
      ]);
      if (JSON.parse(stdout).passed !== boards) throw new Error(`The report on ${boards} boards gave ${stdout}`);
      return ms;
    };
    const [all, tenth] = await sideBySide(ROUNDS, side("all", 100), side("tenth", 10));
    const time = formatMs(all);
    return [
      { work: "Report on 100 boards", measured: time, result: time, goal: "under 5 s", met: all < GOAL_MS },
      atMostRow("… against 10 boards", all, tenth, 11, formatMs),
    ];
  });
}

function copyRun(store: Store, copies: number): void {
  const { uuid: _, ...original } = store.run(1);
  const { table, model } = store.table(store.tables()[0].id);
  const fitted = store.model(model).model;
  for (let copy = 0; copy < copies; copy++) {
    const run = store.createRun({ ...original, serial: `SN-${copy}`, tags: copy % 10 ? ["all"] : ["all", "tenth"] });
    for (const state of store.states(1)) store.addState(run, state);
    for (const [index, check] of store.checks(1).entries()) store.putCheck(run, index, check);
    store.activateTable(store.addTable(store.addModel(run, fitted), table, { run, passed: true }));
  }
}
