import { readFileSync } from "node:fs";
import { join } from "node:path";
import { RUNS, until } from "./lab.js";

const BENCH = "--bench bench.yaml";
const STORED = [
  "runs",
  "compare 1",
  "predict 1 --states states.csv",
  "lut list",
  "lut show 1",
  "lut diff 1 2",
  "lut export 1 --out table.h",
  "export 1 --format json --out -",
  "export 1 --format touchstone --states 0,1 --out files",
  "import files --board pi-tuner",
  "design decouple pair.s2p",
  "design coverage --model 1 --bands B8-DL --samples 20 --antenna hand.s1p",
  "design budget --run 1 --state 0 --antenna hand.s1p",
  `join ${RUNS.forward} ${RUNS.reversed}`,
  "fit 1",
  "lut build 1 --antenna hand=hand.s1p --bands B8-DL",
  "lut activate 1",
  "backup copy.db",
  "init fresh",
];
const MEASURING = [
  "check",
  "run sweep --dry-run",
  "run drift",
  "run tune --set band=B8-DL",
  "run calibrate-bias --set controls=U_DC1",
  "run recalibrate --set bands=B8-DL",
  "off",
];
const READ = [
  "/runs",
  "/facets",
  "/runs/1",
  "/runs/1/log",
  "/runs/1/states",
  "/runs/1/states/0?parameters=S11,S21&model=1&antenna=$antenna",
  "/runs/1/heat-map?state=0&x=U_DC1&y=U_DC3&metric=match&hz=940MHz",
  "/runs/1/matchable?hz=940MHz&model=1&antenna=$antenna",
  "/runs/1/comparison?model=1",
  "/runs/1/decoupling?state=0",
  "/runs/1/drift",
  "/runs/1/export?format=json",
  "/runs/1/export?format=csv&probe=true",
  `/overlay?runs=1,${RUNS.forward}&state=0&parameter=S11`,
  "/models?board=pi-tuner&serial=PT-001",
  "/models/1",
  "/models/2",
  "/tables",
  "/tables/1",
  "/tables/1/curves?band=B8-DL",
  "/tables/2/diff?old=1",
  "/tables/1/export?format=json",
  "/boards",
];

/** Which states a fit finds fault with may change, so the keys inside these lists are left out. */
const FINDINGS = /\.(outliers|warnings)\[\]/;

function keyPaths(value, path = "") {
  if (Array.isArray(value)) return value.flatMap((item) => keyPaths(item, `${path}[]`));
  if (value === null || typeof value !== "object") return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...keyPaths(inner, `${path}.${key}`)]);
}

const parameterNames = (fields) =>
  fields.flatMap(({ name, choices }) => [name, ...choices.map((choice) => `${name}=${choice}`)]);

function notebook() {
  const keys = {};
  const note = (place, document) => {
    keys[place] = [...new Set(keyPaths(document))].filter((path) => !FINDINGS.test(path));
    return document;
  };
  return { keys, note };
}

/** The key paths of each command's JSON document, and the parameters of the procedures that take files. */
export async function collectCommandKeys(lab) {
  const { keys, note } = notebook();
  for (const line of STORED) note(line, await lab.json(line));
  note("sim", (await lab.simulate("bench.yaml", "--vna pna")).document);
  for (const line of MEASURING) note(line, await lab.json(`${line} ${BENCH}`));

  // The dashboard lists the other procedures' parameters, but leaves out those that name a file.
  for (const name of ["sweep", "recalibrate", "calibrate-vna"]) {
    const { fields } = note("run --describe", await lab.json(`run ${name} --describe ${BENCH}`));
    keys[`parameters of ${name}`] = parameterNames(fields);
  }

  const waiting = lab.start(`run procedure.ts ${BENCH}`);
  await waiting.printed(/Close the lid/);
  for (const word of ["pause", "continue", "abort"]) note(word, await lab.json(`${word} ${BENCH}`));
  note("an aborted run", (await waiting.done).json());
  return keys;
}

/** The key paths of each route's answer, and the parameters of each procedure. */
export async function collectRouteKeys(lab) {
  const { keys, note } = notebook();
  await lab.simulate("bench.yaml", "--vna pna");
  const { url } = note("serve", (await lab.serve(`serve --port 0 --procedure procedure.ts ${BENCH}`)).document);

  async function ask(method, route, body = undefined, { ok = true } = {}) {
    const json = body && !(body instanceof FormData);
    const response = await fetch(new URL(`/api${route}`, url), {
      method,
      ...(json ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : { body }),
    });
    if (response.ok !== ok) throw new Error(`${method} ${route} gave ${response.status}: ${await response.text()}`);
    return response.json();
  }
  const visit = async (method, route, body = undefined) => note(`${method} ${route}`, await ask(method, route, body));
  const upload = (fields) => {
    const form = new FormData();
    form.append("file", new Blob([readFileSync(join(lab.cwd, "hand.s1p"))]), "hand.s1p");
    for (const [name, value] of fields) form.append(name, value);
    return form;
  };

  const [antenna] = await visit("GET", "/antennas?board=pi-tuner&ports=1");
  for (const route of READ) {
    note(`GET ${route}`, await ask("GET", route.replace("$antenna", encodeURIComponent(antenna.key))));
  }
  for (const { name, fields } of (await visit("GET", "/capabilities")).procedures) {
    keys[`parameters of ${name}`] = parameterNames(fields);
  }
  note("an error", await ask("GET", "/runs/999", undefined, { ok: false }));
  await visit("PATCH", "/runs/1", { tags: ["gold"], notes: "Kept", archived: false });
  await visit("POST", "/runs/1/fit", { kind: "embedding" });
  await visit("POST", "/models/1/tables", upload([["bands", "B8-DL"]]));
  await visit("POST", "/tables/1/activate", {});
  const files = upload([["tags", "old"]]);
  files.append("file", new Blob(["# MHz S RI R 50\n900 broken\n"]), "broken.s1p");
  await visit("POST", "/import", files);

  await visit("POST", "/bench/estimate", { procedure: "sweep", parameters: { U_DC1: "0,5" } });
  await visit("POST", "/bench/jobs", { procedure: "scan", parameters: {}, serial: "PT-002", tags: ["a"], notes: "b" });
  const prompt = await until(async () => (await ask("GET", "/bench")).owner?.progress?.prompt);
  const queued = await ask("POST", "/bench/jobs", { procedure: "sweep", parameters: {} });
  await visit("GET", "/bench");
  await visit("GET", "/live");
  note("DELETE /bench/jobs/:job", await ask("DELETE", `/bench/jobs/${queued.id}`));
  await visit("POST", "/bench/answer", { prompt: prompt.id });
  for (const word of ["pause", "continue", "abort", "off"]) await visit("POST", `/bench/${word}`, {});
  return keys;
}
