import { statSync } from "node:fs";
import { join } from "node:path";
import { openStore } from "../../db/open.js";
import { BIN, runCommand, runProgram, type Simulator, withSimulator } from "../command.js";
import { atMostRow, fasterRow, formatMegabytes, formatMs, growthRows, type Row, sideBySide } from "../measure.js";
import { runBenchPeer } from "../peer.js";

const TRACE_BYTES = 201 * 4 * 16;

/** Sweeps on instant instruments: host time, the database's size, start-up, and growth with the number of states. */
export default function measure(): Promise<Row[]> {
  return withSimulator([], async (simulator) => [await hostTime(simulator), ...(await growth(simulator))]);
}

/** A grid on which every order of states is legal, so that the peer needs no staircase. */
function sweep({ bench }: Simulator, db: string, [a, b, c]: readonly number[]): ReturnType<typeof runCommand> {
  const axes = [`U_DC1=6:12:${a}`, `U_DC2=0:6:${b}`, `U_DC3=0:12:${c}`].flatMap((axis) => ["--set", axis]);
  return runCommand(["run", "sweep", "--bench", bench, "--db", db, ...axes]);
}

async function hostTime(simulator: Simulator): Promise<Row> {
  const steps = 13;
  const db = join(simulator.folder, "host.db");
  const [vna, psu, dac] = ["vna", "psu", "dac"].map(
    (name) => simulator.instruments.find((instrument) => instrument.name === name)?.resource ?? "",
  );
  const ours = async (): Promise<number> => {
    await sweep(simulator, db, [steps, steps, steps]);
    const store = openStore(db);
    const times = store.stateInfos(store.runs()[0].run).map(({ at }) => Date.parse(at));
    store.close();
    return (times[times.length - 1] - times[0]) / (times.length - 1);
  };
  const peer = async (): Promise<number> => {
    const { stdout } = await runBenchPeer("sweep.py", vna, psu, dac.split("::")[2], simulator.folder, String(steps));
    return 1000 * Number(stdout.trim().split("\n").at(-1));
  };
  const [own, other] = await sideBySide(3, ours, peer);
  return fasterRow("Host time per state, durable commit included, against PyVISA and scikit-rf", own, other, 2);
}

async function growth(simulator: Simulator): Promise<Row[]> {
  const [small, large] = ["small.db", "large.db"].map((name) => join(simulator.folder, name));
  const sweeps = [await sweep(simulator, small, [10, 10, 20]), await sweep(simulator, large, [25, 25, 32])];
  const compares = [
    await runCommand(["compare", "1", "--db", small]),
    await runCommand(["compare", "1", "--db", large]),
  ];
  const time = (args: string[]) => async (): Promise<number> => (await runProgram(process.execPath, args)).ms;
  const [runs, node] = await sideBySide(21, time([BIN, "runs", "--db", large]), time(["-e", "0"]));
  const [bytes, raw] = [statSync(small).size, 2000 * TRACE_BYTES];
  return [
    atMostRow(
      "Database size for 2,000 states, against the raw float64 traces",
      bytes / 1e6,
      raw / 1e6,
      1.15,
      formatMegabytes,
    ),
    atMostRow("`tunebench runs`, whole process, against `node -e 0`", runs, node, 4, formatMs),
    ...Object.entries({ Sweep: sweeps, Compare: compares }).flatMap(([work, [few, many]]) =>
      growthRows(`${work} of 20,000 states against 2,000`, few, many),
    ),
  ];
}
