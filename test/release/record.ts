// Records the fixtures from the build in dist/. Run it only on a release, since the tests hold all later work to it:
//   npm run build && npx jiti test/release/record.ts
// The files in fixtures/user are written by hand. Keep a copy of an earlier release's database and archive under test.
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import Sqlite from "better-sqlite3";
import { contentsOf } from "./contents.js";
import { collectCommandKeys, collectRouteKeys } from "./json-keys.js";
import { FIXTURES, library, openLab, RUNS, until } from "./lab.js";
import { collectNames } from "./names.js";

const BENCH = "--bench bench.yaml --operator tester --seed 1";
const ARCHIVE = join(FIXTURES, "recalibration.tunebench");

await inLab(recordDatabase, { database: false });
await inLab(async (lab) => {
  await lab.json(`export ${RUNS.recalibration} --format archive --out run.tunebench`);
  writeFileSync(ARCHIVE, readFileSync(join(lab.cwd, "run.tunebench")));
  await lab.json("import run.tunebench --db imported.db");
  save("database", contentsOf(join(lab.cwd, "tunebench.db")));
  save("archive", contentsOf(join(lab.cwd, "imported.db")));
  save("script", lab.script());
  save("names", await collectNames(lab));
});
await inLab(async (lab) => save("command-keys", await collectCommandKeys(lab)));
await inLab(async (lab) => save("route-keys", await collectRouteKeys(lab)));

async function inLab(work, options = {}) {
  const lab = openLab(realpathSync(mkdtempSync(join(tmpdir(), "tunebench-record-"))), options);
  try {
    await work(lab);
  } finally {
    await lab.close();
    rmSync(lab.cwd, { recursive: true, force: true });
  }
}

/** Writes a line for each key. */
function save(name, document) {
  const lines = Object.entries(document).map(([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`);
  writeFileSync(join(FIXTURES, `${name}.json`), `{\n${lines.join(",\n")}\n}\n`);
}

async function recordDatabase(lab) {
  const path = join(lab.cwd, "tunebench.db");
  await lab.simulate("bench.yaml", "--vna pna");
  await lab.json(`run recalibrate ${BENCH} --set bands=B8-DL --set points=5 --tag first --notes Recorded`);
  await lab.json("fit 1 --kind circuit");
  await lab.json("lut build 2 --antenna hand=hand.s1p --bands B8-DL");
  await lab.close();

  // This analyser gives raw traces, so the remaining runs depend on the stored calibration.
  const sim = await lab.simulate("bench.yaml", "--vna nanovna-v2 --realtime");
  const connect = async (what) => {
    const answered = new Promise((resolve) => sim.child.stderr.once("data", resolve));
    sim.child.stdin.write(`connect ${what}\n`);
    await answered;
  };
  const calibration = lab.start(`run calibrate-vna ${BENCH}`);
  for (const [at, standard] of ["short", "open", "load", "thru"].entries()) {
    await calibration.printed(new RegExp(`(Press Enter.*?){${at + 1}}`, "s"));
    await connect(standard);
    calibration.child.stdin.write("\n");
  }
  calibration.child.stdin.end("\n");
  await calibration.done;
  for (const way of ["board", "reversed"]) {
    await connect(way);
    await lab.json(`run sweep ${BENCH} --set states=states.csv`);
  }
  await connect("board");

  const kill = async ({ child, done }) => {
    child.kill("SIGKILL");
    await done;
    await lab.json("off --bench bench.yaml");
  };
  const sweep = lab.start(`run sweep ${BENCH} --set U_DC1=0:12:4 --set U_DC2=-3,0 --set U_DC3=5`);
  const reader = library().openDatabase(path);
  await until(() => reader.runs().some(({ run, states }) => run === RUNS.sweep && states >= 3));
  reader.close();
  await kill(sweep);
  const procedure = lab.start(`run procedure.ts ${BENCH} --calibration none`);
  await procedure.printed(/Close the lid/);
  await kill(procedure);
  await lab.json("runs");

  // The recording computer's folder and name are of no use to a test.
  const db = new Sqlite(path);
  const texts = {
    run_details: ["provenance"],
    events: ["message"],
    steps: ["request", "answer"],
    lookup_tables: ["document"],
  };
  for (const [table, columns] of Object.entries(texts)) {
    for (const column of columns)
      db.prepare(`UPDATE ${table} SET ${column} = replace(${column}, ?, '')`).run(`${lab.cwd}/`);
  }
  db.exec("UPDATE runs SET owner = json_set(owner, '$.host', 'lab') WHERE owner IS NOT NULL; VACUUM");
  db.close();
  writeFileSync(join(FIXTURES, "database.db.gz"), gzipSync(readFileSync(path), { level: 9 }));
}
