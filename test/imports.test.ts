import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** What each folder may import besides itself, as docs/architecture.md draws it. */
const ALLOWED = {
  src: [],
  boards: ["src/"],
  db: ["src/"],
  sim: ["src/"],
  drivers: ["src/", "boards/", "index.js"], // the entry point is handed to users' own files
  procedures: ["src/index.js"],
  "web/shared": ["src/"],
  "web/server": ["src/", "db/", "boards/", "web/shared/"],
  "web/client": ["src/", "web/shared/", "web/server/"],
  cli: ["src/", "boards/", "db/", "sim/", "drivers/", "procedures/", "web/server/", "index.js"],
};

function importsOf(folder) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((file) => /\.tsx?$/.test(file));
  return files.flatMap((file) => {
    const path = join(ROOT, folder, file);
    const found = readFileSync(path, "utf8").matchAll(/(?:\bfrom |\bimport ?\(?)"([^"\s]+)"/g);
    return [...found].map(([, name]) => {
      const local = name.startsWith(".");
      return { file, local, name: local ? relative(ROOT, resolve(dirname(path), name)).replaceAll(sep, "/") : name };
    });
  });
}

test.each(Object.entries(ALLOWED))("%s imports only what lies below it", (folder, allowed) => {
  const local = importsOf(folder).filter((found) => found.local);
  expect(local.length).toBeGreaterThan(0);
  expect(local.filter(({ name }) => ![`${folder}/`, ...allowed].some((prefix) => name.startsWith(prefix)))).toEqual([]);
});

test("src touches no socket, port, file, process or database", () => {
  const outward =
    /^(node:(fs|net|dgram|https?|tls|child_process|worker_threads)|better-sqlite3|serialport|modbus-serial|koffi|express)/;
  expect(importsOf("src").filter(({ name }) => outward.test(name))).toEqual([]);
});
