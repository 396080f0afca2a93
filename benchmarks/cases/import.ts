import { join } from "node:path";
import { inScratchFolder, runCommand } from "../command.js";
import { fasterRow, type Row, sideBySide } from "../measure.js";
import { runPeer } from "../peer.js";
import { POINTS, writeSweepFiles } from "../sweep-files.js";

const FILES = 2000;

/** Whole processes on both sides. Ours also checks the bias, groups the files and commits them. */
export default async function measure(): Promise<Row[]> {
  return [
    await compare("Import and store 2,000 files, start-up included, against scikit-rf only reading them", 10),
    await compare("The same with 17 digits a value, as scripts write them", 17),
  ];
}

function compare(title: string, digits: number): Promise<Row> {
  return inScratchFolder(async (folder) => {
    const files = join(folder, "files");
    writeSweepFiles(files, FILES, digits);
    let round = 0;
    const ours = async (): Promise<number> => {
      const { ms, stdout } = await runCommand([
        "import",
        files,
        "--board",
        "pi-tuner",
        "--json",
        "--db",
        join(folder, `${round++}.db`),
      ]);
      if (JSON.parse(stdout).groups[0].states !== FILES) throw new Error("The files did not become one run.");
      return ms;
    };
    const peer = async (): Promise<number> => {
      const { ms, stdout } = await runPeer("read-files.py", files);
      if (Number(stdout.trim().split("\n").at(-1)) !== FILES * POINTS)
        throw new Error("scikit-rf did not read them all.");
      return ms;
    };
    const [own, other] = await sideBySide(3, ours, peer);
    return fasterRow(title, own, other, 1.7);
  });
}
