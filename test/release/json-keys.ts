import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RUNS, recorded, releases, until } from "./lab.js";

const BENCH = "--bench bench.yaml";
const STORED = [
  "runs",
  "show 1 --states",
  "show 1 --against U_DC1 --at 900MHz",
  "models",
  "edit 1 --tag gold",
  "report 1 --out run.html",
  "compare 1 --model 1",
  "closest 1 --at 900MHz --impedance 25+10j",
  "predict 1 --states states.csv",
  "lut list",
  "lut show 1",
  "lut show $kept",
  "lut show $estimated",
  "lut diff 1 2",
  "export 1 --format json --out -",
  "import U_DC1=1.s2p broken.s1p --board series-varactor",
  "design decouple pair.s2p",
  "design coverage --model 1 --bands B8-DL --samples 20 --antenna hand.s1p",
  "design coverage --rank --samples 20",
  "design budget --run 1 --state 0 --antenna hand.s1p",
  "fit $unknown",
  "lut build 1 --antenna hand=hand.s1p --antenna load=load.s1p --bands B8-DL",
  "lut activate 1",
  "backup copy.db",
];
const MEASURING = [
  "check",
  "run sweep --dry-run",
  "run drift",
  "run calibrate-bias --set controls=U_DC1",
  "run recalibrate --set bands=B8-DL",
  "off",
];
// A route refuses a key that it does not know, so each request holds the keys that the manual lists for it.
const READ = [
  "/runs?text=first&board=pi-tuner&serial=PT-001&procedure=recalibrate&status=done&tag=first&archived=any&limit=5",
  "/runs?where=U_DC3=5&from=2020-01-01&to=2100-01-01&before=6",
  "/facets",
  "/runs/1",
  "/runs/1/log",
  "/runs/1/states?from=1",
  "/runs/1/states/0?parameters=S11,S21&model=1&antenna=$antenna",
  `/runs/${RUNS.sweep}/family?state=0&control=U_DC1&parameter=S11&from=900MHz&to=980MHz&model=nominal`,
  "/runs/1/family?state=0&control=U_DC1&parameter=S11&model=1&antenna=$antenna",
  "/runs/1/heat-map?state=0&x=U_DC1&y=U_DC3&metric=match&hz=940MHz",
  "/runs/1/heat-map?state=0&x=U_DC1&y=U_DC3&metric=gain&band=B8-DL&antenna=$antenna",
  "/runs/1/heat-map?state=0&x=U_DC1&y=U_DC3&metric=error&hz=940MHz&model=1",
  "/runs/1/matchable?hz=940MHz&model=1&antenna=$antenna",
  "/runs/1/comparison?model=1&antenna=$antenna",
  "/runs/1/decoupling?state=0&from=900MHz&to=940MHz&realistic=true",
  "/runs/$kept-run/drift",
  "/runs/1/export?format=json",
  "/runs/1/export?format=csv&state=0&z0=75",
  "/runs/1/export?format=csv&probe=true",
  `/overlay?runs=1,${RUNS.forward}&state=0&parameter=S11`,
  `/envelope?runs=1,${RUNS.forward}&state=0&parameter=S11`,
  "/models?board=pi-tuner&serial=PT-001&ports=2",
  "/models/1",
  "/models/1/prediction?bias=U_DC1=5,U_DC2=1,U_DC3=5",
  "/tables",
  "/tables/1",
  "/tables/1/curves?band=B8-DL",
  "/tables/2/diff?old=1",
  "/tables/1/export?format=json",
  "/tables/1/export?format=csv",
  "/tables/1/export?format=c",
  "/report?run=1",
  "/report?board=pi-tuner&tag=first",
  "/boards",
  "/left-live",
];
const BROKEN = "# MHz S RI R 50\n900 broken\n";

/** Puts the ids of the recorded cases in place of their names. */
function withIds(text) {
  const records = Object.entries(recorded(`${releases().at(-1)}/database`));
  const id = (has) => records.find(([, record]) => has(record))[0].split("/")[1];
  return text
    .replace("$kept-run", () => id(({ serial }) => serial === "KEPT"))
    .replace("$unknown", () => id(({ serial }) => serial === "NO-NETLIST"))
    .replace("$kept", () => id(({ entries }) => entries?.some(({ keptFrom }) => keptFrom)))
    .replace("$estimated", () => id(({ entries }) => entries?.some(({ gainEstimated }) => gainEstimated)));
}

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
    keys[place] = [...new Set(keyPaths(document))];
    return document;
  };
  return { keys, note };
}

/**
 * The key paths of each command's JSON document, and the parameters of the procedures that take files. With `pinned`,
 * it saves the time of the commands that promise no key.
 */
export async function collectCommandKeys(lab, pinned = undefined) {
  const isWanted = (line) => !pinned || line in pinned;
  const { keys, note } = notebook();
  writeFileSync(join(lab.cwd, "broken.s1p"), BROKEN);
  copyFileSync(join(lab.cwd, "launch.s2p"), join(lab.cwd, "U_DC1=1.s2p"));
  for (const line of STORED.filter(isWanted))
    note(line, await lab.json(withIds(line), "", line.includes("broken") ? [2] : [0]));
  await lab.simulate("bench.yaml", "--vna pna");
  for (const line of MEASURING.filter(isWanted)) note(line, await lab.json(`${line} ${BENCH}`));

  // The dashboard lists the other procedures' parameters, but leaves out those that name a file.
  for (const name of ["sweep", "recalibrate", "calibrate-vna"]) {
    const { fields } = await lab.json(`run ${name} --describe ${BENCH}`);
    keys[`parameters of ${name}`] = parameterNames(fields);
  }
  return keys;
}

/** The key paths of each route's answer, and the parameters of each procedure. */
export async function collectRouteKeys(lab) {
  const { keys, note } = notebook();
  await lab.simulate("bench.yaml", "--vna pna");
  const ask = await lab.dashboard(`--procedure procedure.ts ${BENCH}`);
  const visit = async (method, route, body = undefined) => note(`${method} ${route}`, await ask(method, route, body));
  const upload = (fields, file = "hand.s1p") => {
    const form = new FormData();
    form.append("file", new Blob([readFileSync(join(lab.cwd, "hand.s1p"))]), file);
    for (const [name, value] of fields) form.append(name, value);
    return form;
  };

  const [antenna] = await visit("GET", "/antennas?board=pi-tuner&ports=1");
  for (const route of READ) {
    note(`GET ${route}`, await ask("GET", withIds(route).replace("$antenna", encodeURIComponent(antenna.key))));
  }
  for (const { name, fields } of (await visit("GET", "/capabilities")).procedures) {
    keys[`parameters of ${name}`] = parameterNames(fields);
  }
  note("an error", await ask("GET", "/runs/999", undefined, { status: 404 }));
  await visit("PATCH", "/runs/1", { serial: "PT-001", tags: ["gold"], notes: "Kept", archived: false });
  await visit("POST", "/runs/1/fit", { kind: "circuit", from: "900MHz", to: 980e6 });
  await visit(
    "POST",
    "/models/1/tables",
    upload(
      [
        ["bands", "B8-DL"],
        ["antennas", antenna.key],
      ],
      "other.s1p",
    ),
  );
  await visit("POST", "/tables/1/activate", {});
  const files = upload(
    [
      ["tags", "old"],
      ["serial", "OLD-1"],
      ["board", "series-varactor"],
      ["pattern", "hand{U_DC1}V"],
    ],
    "hand3V.s1p",
  );
  files.append("file", new Blob([BROKEN]), "broken.s1p");
  await visit("POST", "/import", files);

  const bias = { U_DC1: 5, U_DC2: 1, U_DC3: 5 };
  await visit("POST", "/bench/hold", { bias, parameters: { points: "5" }, serial: "PT-002" });
  await ask("PATCH", "/bench/hold", { bias: { ...bias, U_DC3: 4 } });
  await until(async () => (await ask("GET", "/bench/hold")).trace);
  await visit("POST", "/bench/hold/keep", { label: "kept" });
  await visit("GET", "/bench/hold?after=0");
  await ask("DELETE", "/bench/hold");
  await until(async () => !(await ask("GET", "/bench")).owner);

  await visit("POST", "/bench/estimate", { procedure: "sweep", parameters: { U_DC1: "0,5" } });
  await visit("POST", "/bench/jobs", { procedure: "scan", parameters: {}, serial: "PT-002", tags: ["a"], notes: "b" });
  const prompt = await until(async () => (await ask("GET", "/bench")).owner?.progress?.prompt);
  const queued = await ask("POST", "/bench/jobs", { resume: RUNS.sweep });
  await visit("GET", "/bench");
  await visit("GET", "/live");
  note("DELETE /bench/jobs/:job", await ask("DELETE", `/bench/jobs/${queued.id}`));
  await visit("POST", "/bench/answer", { prompt: prompt.id, value: 4 });
  for (const word of ["pause", "continue", "abort", "off"]) await visit("POST", `/bench/${word}`, {});
  return keys;
}
