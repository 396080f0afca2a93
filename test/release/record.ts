// Records the fixtures from the build in dist/ and the manual in docs/. Run it only in a checkout of a release, since the
// tests hold all later work to it:
//   npm run build && npx jiti test/release/record.ts
// It writes the names anew, and adds a folder of data for this version. What a release's folder holds is never replaced.
// The files in fixtures/user are written by hand; a killed run resumes only while the files that it used stay as they are.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { contentsOf, importArchives, joinedTraces, storedTexts, verdictsOf } from "./contents.js";
import { ARCHIVED, measureHistory } from "./history.js";
import { collectCommandKeys, collectRouteKeys } from "./json-keys.js";
import { FIXTURES, openLab, ROOT, releases } from "./lab.js";
import { documented, unvisitedRoutes } from "./manual.js";
import { collectNames } from "./names.js";

const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

if (!releases().includes(version)) await inLab(recordData, null);
for (const release of releases()) {
  if (!existsSync(join(FIXTURES, release, "database.json")))
    await inLab((lab) => recordContents(lab, release), release);
}
await inLab(async (lab) => save("script", lab.scripts()), releases()[0]);
await inLab(async (lab) => save("names", documented(await collectNames(lab))));
await inLab(async (lab) => {
  const commands = Object.entries(documented(await collectCommandKeys(lab)));
  save("command-keys", Object.fromEntries(commands.filter(([, keys]) => keys.length > 0)));
});
await inLab(async (lab) => {
  const keys = await collectRouteKeys(lab);
  const unvisited = unvisitedRoutes(Object.keys(keys));
  if (unvisited.length > 0) throw new Error(`Add these routes to json-keys.ts: ${unvisited.join(", ")}.`);
  save("route-keys", documented(keys));
});

async function inLab(work, release = undefined) {
  const lab = openLab(realpathSync(mkdtempSync(join(tmpdir(), "tunebench-record-"))), release);
  try {
    await work(lab);
  } finally {
    await lab.close();
    rmSync(lab.cwd, { recursive: true, force: true });
  }
}

/** Writes a line for each key. */
function save(name, document) {
  const lines = Object.entries(document).map(([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`);
  writeFileSync(join(FIXTURES, `${name}.json`), `{\n${lines.join(",\n")}\n}\n`);
}

async function recordData(lab) {
  await measureHistory(lab);
  const folder = join(FIXTURES, version);
  mkdirSync(folder);
  writeFileSync(join(folder, "database.db.gz"), gzipSync(readFileSync(join(lab.cwd, "tunebench.db")), { level: 9 }));
  for (const serial of ARCHIVED) {
    const [{ run }] = await lab.json(`runs --serial ${serial}`);
    await lab.json(`export ${run} --out run.tunebench --force`);
    writeFileSync(join(folder, `${serial.toLowerCase()}.tunebench`), readFileSync(join(lab.cwd, "run.tunebench")));
  }
}

async function recordContents(lab, release) {
  await importArchives(lab, release, "imported.db");
  for (const [name, file] of Object.entries({ database: "tunebench.db", archives: "imported.db" })) {
    save(`${release}/${name}-texts`, storedTexts(lab, file));
    save(`${release}/${name}`, (await contentsOf(lab, file)).contents);
  }
  save(`${release}/results`, { verdicts: await verdictsOf(lab), joined: await joinedTraces(lab) });
}
