import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { packagePath } from "../../src/base/package.js";
import { linear } from "../../src/base/spacing.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { createEvaluator } from "../../src/model/multilinear.js";
import { nominalModel } from "../../src/model/nominal.js";
import { startServer } from "../../web/server/start.js";
import { IDLE_MS } from "../../web/server/workers/pool.js";
import { BIN, inScratchFolder, runProgram, withSimulator } from "../command.js";
import { atMostRow, formatMegabytes, formatMs, type Row, sideBySide, timed } from "../measure.js";

const ROUNDS = 21;
/** The large run has 20 such slices, and that of the small database 2. */
const SLICE = { U_DC1: linear(0, 12, 40), U_DC2: linear(-3, 0, 25) };
const WORDS = ["rework", "baseline", "humid", "cold", "reflow", "shielded", "golden"];

/** What is asked, its goal in milliseconds, and the path for a round. Run 1 is the large one. */
const REQUESTS: readonly [string, number, (round: number) => string][] = [
  ["list of runs", 50, () => "/runs"],
  ["search by text, many hits", 50, () => "/runs?text=reflow"],
  ["search by text, oldest run only", 50, () => "/runs?text=needle"],
  ["search by serial, tag, status and date", 50, () => "/runs?serial=SN-7&tag=lot-2&status=done&from=2020-01-01"],
  ["one trace with its model", 20, (round) => `/runs/1/states/${round * 89}?model=nominal`],
  ["heat map of 1,000 states", 200, (round) => `/runs/1/heat-map?state=${round % 2}&hz=${700 + 10 * round}MHz`],
  [
    "family of 40 curves with its model",
    200,
    (round) => `/runs/1/against?state=${round * 89}&markers=900MHz&model=nominal`,
  ],
];

/** Whole HTTP requests against 10,000 runs, one of them of 20,000 states, in turn with the same against a tenth. */
export default function dashboard(): Promise<Row[]> {
  return inScratchFolder(async (folder) => {
    const databases = [10, 1].map((tenths) => fill(join(folder, `${tenths}.db`), tenths));
    const servers = await Promise.all(databases.map((db) => startServer({ db, port: 0 })));
    try {
      const rows: Row[] = [];
      for (const [work, goalMs, pathOf] of REQUESTS) {
        const sides = servers.map(({ url }) => {
          let round = 0;
          return () => timed(() => fetchAnswer(`${url}api${pathOf(round++)}`));
        });
        const [large, small] = await sideBySide(ROUNDS, ...sides);
        const time = formatMs(large);
        rows.push(
          { work: `Dashboard: ${work}`, measured: time, result: time, goal: `under ${goalMs} ms`, met: large < goalMs },
          atMostRow("… against a tenth of the data", large, small, 2, formatMs),
        );
      }
      return [...rows, clientSize(), await idleMemory(databases[0])];
    } finally {
      await Promise.all(servers.map((server) => server.close()));
    }
  });
}

async function fetchAnswer(url: string): Promise<void> {
  const response = await fetch(url);
  const text = await response.text();
  if (!response.ok || text === "[]" || text.includes('"problem":"')) throw new Error(`${url} gave ${text}`);
}

function fill(db: string, tenths: number): string {
  const board = loadBoard("pi-tuner");
  const model = nominalModel(board, Float64Array.from(linear(board.startHz, board.stopHz, 201)));
  const evaluate = createEvaluator(model);
  const store = openStore(db, { create: true });
  const add = (run: number, index: number, U_DC1: number, U_DC2: number, U_DC3: number): void => {
    const bias = { U_DC1, U_DC2, U_DC3 };
    const network = { frequencies: model.frequencies, z0: model.z0, s: evaluate(acrossTunables(board, bias)) };
    store.addState(run, { index, bias, network });
  };
  store.transaction(() => {
    const large = store.createRun({ procedure: "sweep", status: "done", board, notes: "needle" });
    let index = 0;
    // The voltage that a slice holds varies fastest, so the slice's states lie all over the file.
    for (const U_DC1 of SLICE.U_DC1) {
      for (const U_DC2 of SLICE.U_DC2)
        for (const U_DC3 of linear(0, 12, 2 * tenths)) add(large, index++, U_DC1, U_DC2, U_DC3);
    }
    for (let n = 1; n < 1000 * tenths; n++) {
      const labels = { serial: `SN-${n % 10}`, tags: [`lot-${n % 5}`], notes: `${WORDS[n % WORDS.length]} board ${n}` };
      add(store.createRun({ procedure: "sweep", status: "done", board, ...labels }), 0, 5, 1, 5);
    }
  });
  store.close();
  return db;
}

/** `serve --bench` with all its workers, left alone after it has drawn plots and compared 20,000 states with a model. */
function idleMemory(db: string): Promise<Row> {
  return withSimulator([], async ({ bench }) => {
    const args = [BIN, "serve", "--bench", bench, "--db", db, "--port", "0", "--json"];
    const server = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "ignore"] });
    const ended = once(server, "exit");
    try {
      const { url } = JSON.parse(String(await once(server.stdout, "data")));
      const paths = ["/bench", "/runs/1/comparison", ...REQUESTS.map(([, , pathOf]) => pathOf(0))];
      await Promise.all(paths.map((path) => fetch(`${url}api${path}`).then((response) => response.text())));
      await sleep(IDLE_MS + 5000);
      const { stdout } = await runProgram("ps", ["-o", "rss=", "-p", `${server.pid}`, "--ppid", `${server.pid}`]);
      const megabytes = stdout
        .trim()
        .split(/\s+/)
        .reduce((sum, kilobytes) => sum + Number(kilobytes) / 1024, 0);
      const size = formatMegabytes(megabytes);
      const work = "Dashboard: the idle server with its workers, resident";
      return { work, measured: size, result: size, goal: "under 250 MB", met: megabytes < 250 };
    } finally {
      server.kill();
      await ended;
    }
  });
}

function clientSize(): Row {
  const kilobytes = readdirSync(packagePath("dist", "web", "client"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .reduce((sum, { parentPath, name }) => sum + gzipSync(readFileSync(join(parentPath, name))).length / 1000, 0);
  const size = `${kilobytes.toFixed(0)} kB`;
  return {
    work: "Dashboard: the client, gzipped",
    measured: size,
    result: size,
    goal: "under 150 kB",
    met: kilobytes < 150,
  };
}
