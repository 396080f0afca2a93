import { openStore } from "../../db/open.js";
import { exportRun } from "../../src/exchange/export.js";
import { importFiles } from "../../src/exchange/import.js";

/** A two-port file whose S11 tells it from others. */
export const touchstone = (s11, comments = "", hz = 100) =>
  `${comments}\n# MHz S RI R 50\n${hz} ${s11} 0 .2 0 .2 0 .3 0\n200 .1 0 .2 0 .2 0 .3 0\n`;

/** Imports `{ name: content }`, and gives the result with the store each run's biases and the codes. */
export function imported(contents, { store = openStore(":memory:"), incidental = false, ...options } = {}) {
  const files = Object.entries(contents).map(([name, content]) => ({
    name,
    incidental,
    read: () => Buffer.from(content),
  }));
  const result = importFiles(store, files, options);
  const biases = result.runs.map((run) => store.stateInfos(run).map(({ bias }) => bias));
  return { ...result, store, biases, codes: result.findings.map(({ code }) => code) };
}

/** Files of these names, each with other data. */
export const named = (...names) => Object.fromEntries(names.map((name, at) => [name, touchstone(at / 100)]));

export const exported = (store, run, options) =>
  Buffer.concat([...exportRun(store, run, options).chunks].map((chunk) => Buffer.from(chunk)));
