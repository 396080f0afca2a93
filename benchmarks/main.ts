import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { messageOf } from "../src/findings/errors.js";
import type { Row } from "./measure.js";
import { peerVersions } from "./peer.js";

// `npm run benchmark` runs every case; `npm run benchmark -- model` runs the named ones. Each has its own process.

// The first makes every Node process read a list of certificates as it starts; the others slow NumPy down.
for (const name of ["NODE_EXTRA_CA_CERTS", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"]) delete process.env[name];

const folder = new URL("./cases/", import.meta.url);
const names = readdirSync(folder).flatMap((file) => (file.endsWith(".js") ? file.slice(0, -".js".length) : []));
const asked = process.argv.slice(2);

if (asked[0] === "--case") {
  const { default: measure }: { default: () => Promise<Row[]> } = await import(`${folder.href}${asked[1]}.js`);
  for (const { work, measured, result, goal, met } of await measure()) {
    console.log(`| ${work} | ${measured} | ${result} | ${goal} | ${met ? "yes" : "**no**"} |`);
  }
} else {
  const unknown = asked.find((name) => !names.includes(name));
  if (unknown) throw new Error(`There is no case "${unknown}". Choose from: ${names.join(", ")}.`);
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}; ${await peerVersions()}\n`);
  console.log("| Work | Measured | Result | Goal | Met |\n|---|---|---|---|---|");
  for (const name of asked.length > 0 ? asked : names) {
    try {
      execFileSync(process.execPath, [fileURLToPath(import.meta.url), "--case", name], { stdio: "inherit" });
    } catch (error) {
      console.error(`Case ${name} failed: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}
