import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { loadBoard } from "../../boards/load.js";
import { startSimBench } from "../../sim/bench.js";
import type { RunRequest } from "../../src/run/control.js";
import { createBenchControl } from "../../station/bench-control.js";
import { untilSignal } from "../../station/signals.js";
import { DEFAULT_PORT } from "../../web/server/address.js";
import { type Server, type ServerOptions, startServer } from "../../web/server/start.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { EXIT, note, print } from "../output.js";
import { runInTerminal } from "../running/report.js";

const BOARD = "pi-tuner";
const TOUR: readonly [string, RunRequest][] = [
  ["Sweeping the bias.", { procedure: "sweep", parameters: { U_DC1: "0:12:7", C2: "0:15:6", U_DC3: "0:12:5" } }],
  [
    "Recalibrating the lookup table, with entries for any antenna.",
    { procedure: "recalibrate", parameters: { bands: "B20-DL,B8-DL,B3-DL,B1-DL,B40,B38", adaptive: "true" } },
  ],
];

interface Options extends CommonOptions {
  readonly port?: number;
}

export default function define(command: Command): void {
  command
    .description("Sweep and recalibrate a simulated bench, then serve the dashboard for it")
    .option(
      "--port <number>",
      `the dashboard's port (default: ${DEFAULT_PORT}, or a free one if that is taken)`,
      wholeNumber,
    )
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("demo --port 8080 --db demo.db"))
    .action(async (options: Options) => {
      const undo: (() => unknown)[] = [];
      try {
        process.exitCode = await demonstrate(options, undo);
      } finally {
        for (const step of undo.reverse()) await step();
      }
    });
}

async function demonstrate(options: Options, undo: (() => unknown)[]): Promise<number> {
  const { db } = options;
  const stopped = untilSignal();
  const folder = mkdtempSync(join(tmpdir(), "tunebench-demo-"));
  undo.push(() => rmSync(folder, { recursive: true, force: true }));
  const sim = await startSimBench({ board: loadBoard(BOARD), boardName: BOARD });
  undo.push(sim.close);
  const bench = join(folder, "bench.yaml");
  sim.writeBench(bench);
  const control = await createBenchControl({ bench, db, procedures: [], onBoard: sim.swap });
  // Before the runs, so that a port that is taken is found out at once.
  const server = await serve({ db, control }, options.port);
  undo.push(server.close, control.close);

  note(`A simulated ${BOARD} board, with a network analyser, a supply and a Modbus bias board. No hardware is used.`);
  for (const [title, request] of TOUR) {
    note(`\n${title}`);
    const code = await runInTerminal({ ...request, tags: ["demo"] }, { bench, db }, (_, text) => note(text()));
    if (code !== EXIT.done) return code;
  }
  print(options, { url: server.url, bench }, () => `\nThe dashboard is at ${server.url}\nPress Ctrl-C to stop.`);
  await stopped;
  return EXIT.done;
}

function serve(options: Omit<ServerOptions, "port">, port: number | undefined): Promise<Server> {
  if (port !== undefined) return startServer({ ...options, port });
  return startServer({ ...options, port: DEFAULT_PORT }).catch(() => startServer({ ...options, port: 0 }));
}
