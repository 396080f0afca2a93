// A lab's history, measured on the simulator: one example of each kind of record that a release can store.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { library, ROOT, until } from "./lab.js";

const on = (serial, bench = "bench.yaml") => `--bench ${bench} --operator tester --seed 1 --serial ${serial}`;
function recalibrate(serial, settings = {}, bench = undefined) {
  const flags = Object.entries({ bands: "B8-DL", ...settings }).map((pair) => `--set ${pair.join("=")}`);
  return `run recalibrate ${on(serial, bench)} ${flags.join(" ")}`;
}

/** The serials whose last run is also kept as an archive. */
export const ARCHIVED = ["KEPT", "OBJECTIONS", "ONE-PATH"];

/** Fills the lab's database. Each case has a serial of its own. */
export async function measureHistory(lab) {
  for (const chapter of [firstBoard, onePath, recalibrations, faults, otherBoards, imported]) {
    await chapter(lab);
    await lab.close();
  }
  await lab.json("runs");
  anonymise(lab);
}

async function firstBoard(lab) {
  await lab.simulate("bench.yaml", "--vna pna");
  await lab.json(`${recalibrate("PT-001")} --tag first --notes Recorded`);
  await lab.json("fit 1 --kind circuit");
  await lab.json("lut build 2 --antenna hand=hand.s1p --bands B8-DL");
}

/** This analyser gives raw traces, so its runs depend on the stored calibration. */
async function onePath(lab) {
  const sim = await lab.simulate("bench.yaml", "--vna nanovna-v2 --realtime");
  const calibration = lab.start(`run calibrate-vna ${on("STANDARDS")}`);
  for (const [at, standard] of ["short", "open", "load", "thru"].entries()) {
    await calibration.printed(new RegExp(`(Press Enter.*?){${at + 1}}`, "s"));
    await sim.type(`connect ${standard}`);
    calibration.child.stdin.write("\n");
  }
  calibration.child.stdin.end("\n");
  await calibration.done;
  for (const way of ["board", "reversed"]) {
    await sim.type(`connect ${way}`);
    await lab.json(`run sweep ${on("ONE-PATH")} --set states=states.csv`);
  }
  await sim.type("connect board");

  const sweep = lab.start(`run sweep ${on("KILLED-SWEEP")} --set U_DC1=0:12:4 --set U_DC2=-3,0 --set U_DC3=5`);
  await stored(lab, "KILLED-SWEEP", 3);
  await kill(lab, sweep);
  const procedure = lab.start(`run procedure.ts ${on("KILLED-PROCEDURE")} --calibration none`);
  await procedure.printed(/Close the lid/);
  await kill(lab, procedure);

  await sim.type("connect hand");
  await lab.json(`${recalibrate("UNCORRECTED", { ports: 1, budget: 17 })} --calibration none`);
}

async function recalibrations(lab) {
  const sim = await lab.simulate("bench.yaml", "--vna pna");
  await lab.json(recalibrate("KEPT"));
  await lab.json(recalibrate("KEPT", { bands: "ISM=902MHz:928MHz" }));
  await lab.json(recalibrate("OBJECTIONS", { limit: -90, budget: 12 }));
  await lab.json(`run context.ts ${on("FAILED-CHECK")} --set mostLossDb=0.01`);
  await lab.json(recalibrate("TUNED"));
  await lab.json(`run drift ${on("TUNED")}`);
  await sim.type("connect hand");
  await lab.json(`run tune ${on("TUNED")} --set band=B8-DL`);
  await sim.type("connect thru");
  await lab.json(recalibrate("THRU"));
}

async function faults(lab) {
  const netlist = readFileSync(join(ROOT, "boards/pi-tuner.yaml"), "utf8");
  writeFileSync(join(lab.cwd, "misbuilt.yaml"), netlist.replace("value: 7.5nH", "value: 2.5nH"));
  await lab.simulate("bench.yaml", "--vna pna --board misbuilt.yaml");
  await lab.json(recalibrate("PART-OFF"));
  await lab.close();

  await lab.simulate("bench.yaml", "--vna ena --calibrated 300MHz:930MHz");
  await lab.json(recalibrate("STRETCHED", { budget: 12 }));
  await lab.close();

  const sim = await lab.simulate("bench.yaml", "--vna pna --realtime");
  const killed = lab.start(recalibrate("KILLED-RECALIBRATION"));
  await stored(lab, "KILLED-RECALIBRATION", 9);
  await kill(lab, killed);
  const cut = lab.start(recalibrate("LOST-LINK"));
  await stored(lab, "LOST-LINK", 2);
  await sim.type("inject unplug vna");
  await cut.done;
}

async function otherBoards(lab) {
  await lab.simulate("banks.yaml", "--vna pna --board bank-tuner");
  await lab.json(recalibrate("BANKS", {}, "banks.yaml"));
  await lab.close();

  await lab.serve("sim --write-bench sim.yaml --seed 1 --board series-varactor");
  const bench = readFileSync(join(lab.cwd, "sim.yaml"), "utf8");
  writeFileSync(join(lab.cwd, "sim.yaml"), bench.replace("board: series-varactor", "board: diode.yaml"));
  const { run } = await lab.json(
    `run sweep ${on("NO-NETLIST", "sim.yaml")} --set U_DC1=0,1,2,3,5,7,10,14 --set points=5`,
  );
  for (const kind of ["embedding", "interpolant"]) {
    const { model } = await lab.json(`fit ${run} --kind ${kind}`);
    await lab.json(`lut build ${model} --antenna hand=hand.s1p --antenna load=load.s1p --bands B8-DL`);
  }
}

/** These files show more than a passive board can give, so the import warns, and so does a fit. */
async function imported(lab) {
  mkdirSync(join(lab.cwd, "old"));
  for (const volts of [0, 2, 4, 6, 8, 10]) {
    const lines = [900, 940, 980].map((mhz) => `${mhz} 0.3 ${volts} 1.5 ${-volts} 1.5 ${-volts} 0.3 ${volts}`);
    writeFileSync(join(lab.cwd, `old/U_DC1=${volts}.s2p`), ["# MHz S MA R 50", ...lines, ""].join("\n"));
  }
  const { runs } = await lab.json("import old --board diode.yaml --serial IMPORTED --operator tester");
  await lab.json(`fit ${runs[0]}`);
}

async function stored(lab, wanted, count) {
  const reader = library().openDatabase(join(lab.cwd, "tunebench.db"));
  await until(() => reader.runs().some(({ serial, states }) => serial === wanted && states >= count));
  reader.close();
}

async function kill(lab, { child, done }) {
  child.kill("SIGKILL");
  await done;
  await lab.json("off --bench bench.yaml");
}

/** The recording computer's folders and name are of no use to a test. */
function anonymise(lab) {
  const db = new Sqlite(join(lab.cwd, "tunebench.db"));
  const texts = {
    runs: ["title"],
    run_details: ["provenance", "error", "result"],
    events: ["message"],
    steps: ["request", "answer"],
    lookup_tables: ["document"],
    calibrations: ["document"],
  };
  for (const [table, columns] of Object.entries(texts)) {
    for (const column of columns) {
      db.prepare(`UPDATE ${table} SET ${column} = replace(${column}, ?, '')`).run(`${lab.cwd}/`);
    }
  }
  db.exec("UPDATE runs SET owner = json_set(owner, '$.host', 'lab') WHERE owner IS NOT NULL; VACUUM");
  db.close();
}
