import { rmSync } from "node:fs";
import { join } from "node:path";
import { EXPORT_FORMATS } from "../../src/exchange/export.js";
import { inScratchFolder, runCommand } from "../command.js";
import { growthRows, type Row } from "../measure.js";
import { writeSweepFiles } from "../sweep-files.js";

const SIZES = [1000, 10_000];

/** Import, and export in each format, at ten times the size. */
export default function measure(): Promise<Row[]> {
  return inScratchFolder(async (folder) => {
    const out = join(folder, "out");
    const growth = async (work: string, args: (size: number) => string[]): Promise<Row[]> => {
      const costs = [];
      for (const size of SIZES) {
        costs.push(await runCommand([...args(size), "--db", join(folder, `${size}.db`)]));
        rmSync(out, { recursive: true, force: true });
      }
      const [few, many] = costs;
      return growthRows(`${work}, 10,000 states against 1,000`, few, many);
    };
    for (const size of SIZES) writeSweepFiles(join(folder, `${size}`), size);
    const rows = await growth("Import", (size) => ["import", join(folder, `${size}`), "--board", "pi-tuner"]);
    for (const format of EXPORT_FORMATS) {
      rows.push(...(await growth(`Export as ${format}`, () => ["export", "1", "--format", format, "--out", out])));
    }
    return rows;
  });
}
