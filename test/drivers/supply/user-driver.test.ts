import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import { openSupply } from "../../../drivers/supply/open.js";
import { loadUserModule } from "../../../drivers/user-module.js";
import { scratchFolder } from "../../support/scratch.js";
import { served } from "../../support/served.js";
import { simSupply, tell } from "../../support/supply.js";
import { drivingContract } from "./contract.js";

const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
const [, EXAMPLE] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/supplies.md"), "utf8"));
const UNSAFE = EXAMPLE.replace(/ *safeState: .*\n/, "");

function load(source) {
  const path = join(scratchFolder(), "my-supply.ts");
  writeFileSync(path, source);
  return loadUserModule(path);
}

describe("the manual's example of a user's driver", () => {
  drivingContract(async () => {
    const sim = simSupply("hmp");
    await tell(sim.device, "*RST\n");
    const driver = await load(EXAMPLE.replace("HMP2030", "HMP4040"));
    const supply = await openSupply((await served(sim.device)).resource, { name: "psu", driver, gapMs: 0 });
    onTestFinished(() => supply.close());
    return { ...sim, supply };
  });

  it("takes under 50 lines", () => {
    expect(EXAMPLE.split("\n").length).toBeLessThan(50);
  });

  it("compiles, but not without its safe state", () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "safe.mts"), EXAMPLE);
    writeFileSync(join(folder, "unsafe.mts"), UNSAFE);
    const compilerOptions = {
      paths: { tunebench: [join(ROOT, "drivers/supply/public.ts")] },
      typeRoots: [join(ROOT, "node_modules/@types")],
    };
    const config = { extends: join(ROOT, "tsconfig.json"), compilerOptions, include: ["*.mts"] };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
    const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
    const { stdout } = spawnSync(process.execPath, [tsc, "--pretty", "false"], { cwd: folder, encoding: "utf8" });
    expect(stdout.match(/^\S+(?=\(\d+,\d+\): error)/gm)).toEqual(["unsafe.mts"]);
    expect(stdout).toContain("safeState");
  });

  it("is refused without its safe state when it is loaded, where nothing checks types", async () => {
    await expect(load(UNSAFE)).rejects.toThrow('has no valid "safeState"');
  });
});
