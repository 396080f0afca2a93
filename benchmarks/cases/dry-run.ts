import { join } from "node:path";
import { runCommand, withSimulator } from "../command.js";
import { formatMs, type Row } from "../measure.js";

const GRID = ["U_DC1=0:12:4", "C2=0:15:3", "U_DC3=0:12:4"].flatMap((axis) => ["--set", axis]);
const GOAL = 0.2;

/** A dry run's estimate against the whole process of the same sweep in real time, for both kinds of bias source. */
export default async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const bias of ["modbus", "supplies"]) {
    await withSimulator(["--realtime", "--bias", bias], async ({ folder, bench }) => {
      const sweep = ["run", "sweep", "--bench", bench, "--db", join(folder, "runs.db"), ...GRID];
      const estimateMs = 1000 * JSON.parse((await runCommand([...sweep, "--dry-run", "--json"])).stdout).seconds;
      const { ms } = await runCommand(sweep);
      const error = estimateMs / ms - 1;
      rows.push({
        work: `A dry run's estimate for 48 states (${bias}), against the real-time run`,
        measured: `${formatMs(estimateMs)} against ${formatMs(ms)}`,
        result: `${(100 * error).toFixed(0)} %`,
        goal: `within ${100 * GOAL} %`,
        met: Math.abs(error) <= GOAL,
      });
    });
  }
  return rows;
}
