import { readFileSync, writeFileSync } from "node:fs";

/** As `bench.procedure`, with the field `mainThread`, and with code that runs while the file loads. */
export function procedureFile(bench, body, { mainThread = false, top = "" }) {
  const path = bench.procedure(body);
  const start = "export default defineProcedure({";
  writeFileSync(path, readFileSync(path, "utf8").replace(start, `${top} ${start} mainThread: ${mainThread},`));
  return path;
}
