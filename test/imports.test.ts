import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** What each top folder may import besides itself, as docs/architecture.md draws it. */
const ALLOWED = {
  src: [],
  boards: ["src/"],
  db: ["src/"],
  sim: ["src/"],
  drivers: ["src/", "boards/", "index"], // the entry point is handed to users' own files
  procedures: ["src/"],
  station: ["src/", "boards/", "db/", "drivers/", "procedures/", "index"],
  "web/shared": ["src/"],
  "web/server": ["src/", "db/", "boards/", "station/", "web/shared/"],
  "web/client": ["src/", "web/shared/", "web/server/"],
  cli: ["src/", "boards/", "db/", "sim/", "drivers/", "station/", "web/server/"],
};

/** The folders of src/. Each may import only those before it. */
const ROWS = [
  "base",
  "findings",
  "numerics",
  "records",
  "rf",
  "formats",
  "board",
  "model",
  "tuning",
  "design",
  "analysis",
  "firmware",
  "exchange",
  "bench",
  "run",
];

/** A path from the root with no extension, so that an import's ".js" equals its file's ".ts". */
const moduleName = (path) =>
  relative(ROOT, path)
    .replaceAll(sep, "/")
    .replace(/\.(js|tsx?)$/, "");

/** Static, dynamic and type-only imports alike. */
function importsOfFile(path) {
  const found = readFileSync(path, "utf8").matchAll(/(?:\bfrom |\bimport ?\(?)"([^"\s]+)"/g);
  return [...found].map(([, name]) => {
    const local = name.startsWith(".");
    return { file: moduleName(path), local, name: local ? moduleName(resolve(dirname(path), name)) : name };
  });
}

function importsOf(folder) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((file) => /\.tsx?$/.test(file));
  return files.flatMap((file) => importsOfFile(join(ROOT, folder, file)));
}

const outside = (folder, allowed) =>
  importsOf(folder).filter(
    ({ local, name }) => local && ![`${folder}/`, ...allowed].some((prefix) => name.startsWith(prefix)),
  );

test.each(Object.entries(ALLOWED))("%s imports only what lies below it", (folder, allowed) => {
  // web/shared holds only constants, and so imports nothing.
  if (folder !== "web/shared") expect(importsOf(folder).filter(({ local }) => local).length).toBeGreaterThan(0);
  expect(outside(folder, allowed)).toEqual([]);
});

test("src holds its rows and its entry point, and nothing else", () => {
  expect(readdirSync(join(ROOT, "src")).sort()).toEqual([...ROWS, "index.ts"].sort());
});

test.each(ROWS)("src/%s imports only the rows above it", (row) => {
  const above = ROWS.slice(0, ROWS.indexOf(row)).map((name) => `src/${name}/`);
  expect(outside(`src/${row}`, above)).toEqual([]);
});

test("no files import each other in a circle", () => {
  const all = [...Object.keys(ALLOWED).flatMap(importsOf), ...importsOfFile(join(ROOT, "index.ts"))];
  const imported = new Map();
  for (const { file, local, name } of all) if (local) imported.set(file, [...(imported.get(file) ?? []), name]);
  const finished = new Set();
  const circles = [];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" -> "));
    else if (!finished.has(file)) {
      for (const next of imported.get(file) ?? []) visit(next, [...path, file]);
      finished.add(file);
    }
  };
  for (const file of imported.keys()) visit(file, []);
  expect(circles).toEqual([]);
});

test("src touches no socket, port, file, process or database", () => {
  const outward =
    /^(node:(fs|net|dgram|https?|tls|child_process|worker_threads)|better-sqlite3|serialport|modbus-serial|koffi|express)/;
  expect(importsOf("src").filter(({ name }) => outward.test(name))).toEqual([]);
});
